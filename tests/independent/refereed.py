"""Awkward quadratics on the simplex, whose every certified run must have a certificate that the checker accepts.

Usage: refereed.py PROGRAM COUNT [FIRST]. It works in the current folder.
"""

import json
import runpy
import subprocess
import sys
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np

checker = SimpleNamespace(**runpy.run_path(str(Path(__file__).resolve().parents[2] / "checker/check.py")))

METHODS = ["away", "pairwise", "away", "blended-pairwise", "away"]
RULES = ["short", "exact", "short", "armijo", "adaptive", "short", "exact"]


def quadratic(rng, kind):
    n = int(rng.integers(1, 13))
    normal, whole = rng.standard_normal((n + 2, n)), rng.integers(-2, 3, (n + 2, n)).astype(float)
    c = rng.standard_normal(n) * rng.choice([0.01, 0.3, 3])
    if kind == "convex":
        return normal.T @ normal, c
    if kind == "indefinite":
        return normal[:n] + normal[:n].T + rng.choice([0, 3]) * np.eye(n), c
    if kind == "whole numbers":
        return whole[:n] + whole[:n].T + rng.choice([0, 8]) * np.eye(n), whole[n]
    if kind == "singular":
        factor = whole[: rng.integers(0, n + 1)]
        return factor.T @ factor, rng.choice([0, 1]) * whole[n] - factor.T @ factor[:, 0] / 2
    if kind == "repeated vertices":
        copies = rng.integers(n, size=n)
        return (normal.T @ normal)[np.ix_(copies, copies)], c[copies]
    if kind == "zero multipliers":
        q, best = whole.T @ whole + np.eye(n), rng.multinomial(8, np.full(n, 1 / n)) / 8
        return q, (best == 0) * rng.integers(0, 2, n) - q @ best
    if kind == "graph":
        edges = np.triu(rng.random((n, n)) < 0.5, 1)
        return -2.0 * (edges | edges.T) - np.eye(n), np.zeros(n)
    scales = 10.0 ** rng.uniform(-1.5, 1.5, n)
    return (normal * scales).T @ (normal * scales), c * scales


KINDS = [
    "convex",
    "indefinite",
    "whole numbers",
    "singular",
    "repeated vertices",
    "zero multipliers",
    "graph",
    "scaled",
]


HUGE_COST = 2


def twist(seed):
    return seed % 11


def spec(seed):
    """A problem in odd units, from an odd start."""
    rng = np.random.default_rng([31, seed])
    q, c = quadratic(rng, KINDS[seed % len(KINDS)])
    q, n = np.triu(q) + np.triu(q, 1).T, len(c)
    unit = 2.0 ** int(rng.integers(-200, 200))
    q, c, more = {
        0: (q * unit, c * unit, ""),
        1: (q + 2.0**20, c - 2.0**30, ""),
        HUGE_COST: (q, c + 1e9 * (rng.random(n) < 0.3), ""),
        3: (q, c, "regular = true"),
        4: (q, c, f"L = {float(3 * abs(q).sum() + 1)!r}"),
    }.get(twist(seed), (q, c, ""))
    x0 = [np.ones(n), np.eye(n)[seed % n], rng.random(n), 10.0 ** rng.uniform(-30, 0, n)][rng.integers(4)]
    solver = f'method = "{METHODS[seed % len(METHODS)]}"\nstep = "{RULES[seed % len(RULES)]}"\nmax_iterations = 5000'
    problem = f'family = "quadratic"\nQ = {q.tolist()}\nc = {c.tolist()}\nx0 = {(x0 / x0.sum()).tolist()}\n{more}'
    return f"[problem]\n{problem}\n[solver]\n{solver}\n[checks]\ntighten = {rng.choice([1, 1, 1, 4, 50])}\n"


def certificate(program, seed):
    """The path of the run's certificate, or None if its M is not certified."""
    Path(f"p{seed}.toml").write_text(spec(seed))
    replay = [program, "replay", f"p{seed}.toml", "--certificate", f"p{seed}.json"]
    done = subprocess.run(replay, capture_output=True, text=True)
    if "rounding affects this run" in done.stderr:
        assert twist(seed) == HUGE_COST, (seed, "only a huge cost may do that", done.stderr)
        print(f"p{seed}.toml: {done.stderr}", end="")
        done = subprocess.run([*replay, "--digits", "40"], capture_output=True, text=True)
    assert done.returncode < 2 or "its M is not certified" in done.stderr, (seed, done.stderr)
    return Path(f"p{seed}.json") if done.returncode < 2 else None


def main(program, count, first=0):
    tally = Counter()
    for seed in range(int(first), int(first) + int(count)):
        if (path := certificate(program, seed)) is None:
            tally["not certified"] += 1
            continue
        try:
            checker.Proof(checker.read(path)).lines()
        except checker.Unproved as failure:
            print(f"{path} ({KINDS[seed % len(KINDS)]}): {failure}")
            tally["refused"] += 1
        else:
            tally.update(["proved", *(" ".join(pair) for pair in json.loads(path.read_text())["verdicts"].items())])
    print(dict(sorted(tally.items())))
    sys.exit(tally["refused"] > 0 or tally["proved"] < 0.8 * int(count))


if __name__ == "__main__":
    main(*sys.argv[1:])
