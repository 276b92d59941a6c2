"""Runs a spec as `x.toml` in the current folder, and reads its tables."""

import csv
import shutil
import subprocess
from pathlib import Path


def run_spec(program, spec):
    Path("x.toml").write_text(spec)
    shutil.rmtree("results/x/store", ignore_errors=True)  # So that no earlier program's run is reused.
    subprocess.run([program, "x.toml", "--threads", "1"], check=True, capture_output=True)


def read_table(name):
    return list(csv.DictReader(Path(f"results/x/{name}.csv").read_text().splitlines()))
