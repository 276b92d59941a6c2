"""Writes the certificate of committed runs, and has `checker/check.py` prove each.

Usage: python3 .ci/certificates.py PROGRAM [--sample COUNT] [--seed SEED]

The committed tables say which runs are in the checker's scope, and what their certificates must state. A run fails
unless the checker accepts it, or it has a planted zero multiplier and the checker says that rounding destroyed that.
"""

import argparse
import csv
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import Enum
from functools import partial
from itertools import groupby
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
FAMILIES = ["strongly-convex", "nonconvex", "quadratic"]
METHODS = ["away", "pairwise", "blended-pairwise"]
ALWAYS_COVERED = ["radius", "entry-bound", "pairwise-radius", "pairwise-entry-bound"]


class Result(Enum):
    PROVED = "proved"
    DESTROYED = "refused for a destroyed zero multiplier"
    FAILED = "FAILED"


@dataclass
class Run:
    spec: Path
    cells: dict[str, str]
    verdicts: dict[str, str]

    def is_in_scope(self) -> bool:
        is_on_simplex, is_lazy = self.cells.get("domain", "simplex") == "simplex", self.cells.get("lazy") == "true"
        is_covered = is_on_simplex and self.cells["method"] in METHODS and not is_lazy and int(self.cells["n"]) <= 1000
        return is_covered and self.cells["evidence"] == "certified"

    def has_planted_zero(self) -> bool:
        return self.cells.get("degenerate", "0") != "0" or self.cells.get("flat") == "true"

    def verdicts_to_state(self) -> dict[str, str]:
        covered = ALWAYS_COVERED + ["nonconvex-bound"] * (self.cells["route"] in ("strong-convexity", "regular"))
        decided = {name: verdict for name, verdict in self.verdicts.items() if verdict in ("holds", "violated")}
        return {} if self.cells.get("flat") == "true" else {name: decided[name] for name in decided.keys() & covered}


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def committed_runs() -> list[Run]:
    runs = []
    for spec in sorted([*ROOT.glob("experiments/*.toml"), *ROOT.glob("experiments/published/*.toml")]):
        results = ROOT / "results" / spec.stem
        if json.loads((results / "manifest.json").read_bytes())["spec"]["problem"]["family"] in FAMILIES:
            verdicts: dict[str, dict[str, str]] = defaultdict(dict)
            for row in rows(results / "checks.csv"):
                verdicts[row["run"]][row["check"]] = row["verdict"]
            runs += [Run(spec, cells, verdicts[cells["run"]]) for cells in rows(results / "runs.csv")]
    return [run for run in runs if run.is_in_scope()]


class Checked(NamedTuple):
    result: Result
    seconds: float = 0
    # The tolerance that the checker printed, as a share of δ.
    tolerance: float = 0


def check(program: str, run: Run) -> Checked:
    def failed(why: str) -> Checked:
        print(f"{run.spec.stem} {run.cells['run']}: {why.strip()}", flush=True)
        return Checked(Result.FAILED)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "certificate.json"
        replay = [program, "replay", str(run.spec), "--run", run.cells["run"], "--certificate", str(path)]
        if (written := subprocess.run(replay, capture_output=True, encoding="utf-8")).returncode:
            return failed(written.stderr)
        stated, began = json.loads(path.read_bytes()), time.perf_counter()
        checker = [sys.executable, "-I", "-S", str(ROOT / "checker/check.py"), str(path)]
        checked, seconds = subprocess.run(checker, capture_output=True, encoding="utf-8"), time.perf_counter() - began
    ours = [stated["identified_at"], len(stated["face"]), stated["delta_min"], stated["r_star"]]
    theirs = [float(run.cells[column] or "inf") for column in ["identified_at", "face_size", "delta_min", "r_star"]]
    if [float("inf") if value is None else value for value in ours] != theirs:
        return failed(f"the certificate states {ours}, and runs.csv has {theirs}")
    if not run.verdicts_to_state().items() <= stated["verdicts"].items():
        return failed(f"the certificate states {stated['verdicts']}, and checks.csv has {run.verdicts_to_state()}")
    if checked.returncode == 1 and run.has_planted_zero() and "has destroyed it" in checked.stdout:
        return Checked(Result.DESTROYED, seconds)
    if checked.returncode or not (tolerance := re.search(r"to a tolerance of (\S+)", checked.stdout)):
        return failed(checked.stdout + checked.stderr)
    return Checked(Result.PROVED, seconds, float(tolerance[1]) / theirs[2])


def tally(checks: list[Checked]) -> str:
    return ", ".join(f"{count} {result.value}" for result, count in Counter(it.result for it in checks).items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="the path of the awaystep binary")
    parser.add_argument("--sample", type=int, help="the runs to draw from each experiment (default: all)")
    parser.add_argument("--seed", type=int, default=0, help="the seed of those draws")
    arguments = parser.parse_args()

    draws, by_size = random.Random(arguments.seed), defaultdict[int, list[Checked]](list)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for name, group in groupby(committed_runs(), lambda run: run.spec.stem):
            runs = list(group)
            runs = draws.sample(runs, min(arguments.sample, len(runs))) if arguments.sample else runs
            checks = list(pool.map(partial(check, arguments.program), runs))
            print(f"{name}: {tally(checks)}", flush=True)
            for run, checked in zip(runs, checks, strict=True):
                by_size[int(run.cells["n"])].append(checked)
    for n, checks in sorted(by_size.items()):
        seconds = [checked.seconds for checked in checks]
        print(f"n = {n}: {len(checks)} runs, median {median(seconds):.2f} s, most {max(seconds):.2f} s")
    checks = [checked for checks in by_size.values() for checked in checks]
    print(f"In all: {tally(checks)}. The greatest tolerance is {max(it.tolerance for it in checks):.1e} of delta.")
    sys.exit(any(checked.result == Result.FAILED for checked in checks))


if __name__ == "__main__":
    main()
