"""Measures the bound of Corollary 4.1 at each run's own rate, on `strongly-convex.toml`.

Usage: python3 experiments/own_rate.py PROGRAM

The corollary assumes h_k ≤ qᵏh₀ for some q < 1. A run's own rate is the least q that fits all of its steps.
The script prints the median of that rate, and of bound/M, for each start. It leaves out the runs with M = 0.
"""

import csv
import itertools
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

SPEC = Path(__file__).with_name("strongly-convex.toml")

Row = dict[str, str]


def read_table(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def excesses(run: Row, trace: list[Row]) -> list[float]:
    """h₀, h₁, …, summed backwards from the last, since a difference of two values of f would lose the small ones."""
    decreases = [float(step["decrease"]) for step in trace[:-1]]
    return list(itertools.accumulate(reversed(decreases), initial=float(run["suboptimality"])))[::-1]


def own_rate(h: list[float]) -> float:
    """The greatest (h_k/h₀)^(1/k)."""
    return max(math.pow(h[k] / h[0], 1 / k) for k in range(1, len(h)) if h[k] > 0)


def corollary_bound(run: Row, first_excess: float, rate: float) -> float:
    """max(0, ⌈ln(h₀/(u₁r*²/2))/ln(1/q)⌉) + |Iᶜ|, with u₁ = μ/n."""
    n = int(run["n"])
    level = float(run["strong_convexity"]) / n * float(run["r_star"]) ** 2 / 2
    return max(0, math.ceil(math.log(first_excess / level) / -math.log(rate))) + n - float(run["face_size"])


def main(program: str, folder: Path) -> None:
    options = ["--out", str(folder), "--threads", "1", "--quiet"]
    subprocess.run([program, str(SPEC), *options], check=True, stdout=subprocess.DEVNULL)
    runs = [run for run in read_table(folder / "results" / SPEC.stem / "runs.csv") if run["identified_at"] != "0"]
    trace = folder / "trace.csv"
    print("start,runs,median_rate,least_slack,median_slack")
    for start in ["barycenter", "vertex"]:
        rates, slacks = [], []
        for run in (run for run in runs if run["start"] == start):
            replay = [program, "replay", str(SPEC), "--run", run["run"], "--trace", str(trace), *options]
            subprocess.run(replay, check=True, stdout=subprocess.DEVNULL)
            h = excesses(run, read_table(trace))
            rates.append(own_rate(h))
            slacks.append(corollary_bound(run, h[0], rates[-1]) / int(run["identified_at"]))
        print(f"{start},{len(slacks)},{statistics.median(rates):.3f},{min(slacks):.2f},{statistics.median(slacks):.2f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
