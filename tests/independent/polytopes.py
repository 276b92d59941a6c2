"""The polytopes that are known by an oracle, against Clarabel and against a list of all their vertices.

Usage: polytopes.py PROGRAM COUNT [FIRST]. It works in the current folder, and fails if anything is wrong.
"""

import itertools
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import clarabel
import numpy as np
from scipy import sparse
from tables import read_table, run_spec

# The first four have one solution, and no tie.
KINDS = ["curved", "projection", "far", "units", "integers", "singular", "linear"]
METHODS = ["away", "pairwise", "blended-pairwise", "projected-gradient", "fully-corrective"]


@dataclass
class Polytope:
    keys: str
    n: int
    # Each vertex as a row; and Ax = 1 with x ≥ 0, or else k and the radius.
    vertices: np.ndarray
    sums: np.ndarray | None = None
    k: int = 0
    radius: float = 1.0

    def excess(self, x):
        """How far x is outside."""
        if self.sums is not None:
            return max(abs(self.sums @ x - 1).max(), -x.min())
        return max(abs(x).max() - self.radius, abs(x).sum() - self.k * self.radius)


def polytope(rng, which):
    if which == 0:
        blocks, size = rng.integers(1, 5), rng.integers(2, 6)
        vertices = [np.eye(size)[list(ones)].ravel() for ones in itertools.product(range(size), repeat=blocks)]
        keys = f'domain = "simplex-product"\nblocks = {blocks}'
        return Polytope(keys, blocks * size, np.array(vertices), np.kron(np.eye(blocks), np.ones(size)))
    if which == 1:
        m = rng.integers(2, 7)
        vertices = [np.eye(m)[list(order)].ravel() for order in itertools.permutations(range(m))]
        sums = np.vstack([np.kron(np.eye(m), np.ones(m)), np.kron(np.ones(m), np.eye(m))[1:]])
        return Polytope('domain = "birkhoff"', m * m, np.array(vertices), sums)
    n = rng.integers(2, 9)
    k, radius = rng.integers(1, n + 1), rng.choice([0.3, 1.0, 2.5])
    vertices = [radius * np.array(v) for v in itertools.product([-1, 0, 1], repeat=n) if np.count_nonzero(v) == k]
    return Polytope(f'domain = "k-sparse"\nk = {k}\nradius = {radius}', n, np.array(vertices), None, k, radius)


def quadratic(rng, kind, n):
    a, c = rng.normal(size=(2 * n, n)), rng.normal(size=n) * rng.choice([0.3, 1, 3])
    match kind:
        case "curved":
            return a.T @ a / n, c
        case "projection" | "far":
            return np.eye(n), c * (1e4 if kind == "far" else 1)
        case "units":
            scales = 10 ** rng.uniform(-1, 1, n)
            return (a * scales).T @ (a * scales) / n, c * scales
        case "integers":
            return np.diag(rng.integers(1, 3, n)).astype(float), rng.integers(-2, 3, n).astype(float)
        case "singular":
            rows = rng.integers(-2, 3, (max(n // 3, 1), n)).astype(float)
            return rows.T @ rows, c
    return np.zeros((n, n)), c


def clarabel_solution(p, q, c):
    n, unit = p.n, np.eye(p.n)
    if p.sums is not None:
        rows, offsets = np.vstack([p.sums, -unit]), np.r_[np.ones(len(p.sums)), np.zeros(n)]
        cones = [clarabel.ZeroConeT(len(p.sums)), clarabel.NonnegativeConeT(n)]
    else:
        # The further variables bound |x|.
        q, c = np.pad(q, (0, n)), np.pad(c, (0, n))
        rows = np.block([[unit, -unit], [-unit, -unit], [0 * unit, unit], [np.zeros(n), np.ones(n)]])
        offsets, cones = p.radius * np.r_[np.zeros(2 * n), np.ones(n), p.k], [clarabel.NonnegativeConeT(3 * n + 1)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-14, 1e-14, 1e-14
    solver = clarabel.DefaultSolver(sparse.triu(q, format="csc"), c, sparse.csc_matrix(rows), offsets, cones, settings)
    return np.array(solver.solve().x[:n])


def output(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def counted_m(program, run, face):
    """The iteration after the last that has an entry, or an ℓ1 norm, that no point of the face has."""
    output(program, "replay", "x.toml", "--run", run, "--iterates", "iterates.csv")
    x = np.loadtxt("iterates.csv", delimiter=",", ndmin=2)
    low, high = face.min(axis=0), face.max(axis=0)
    is_off = ((x < low - 1e-12 * abs(low)) | (x > high + 1e-12 * abs(high))).any(axis=1)
    if (low * high >= 0).all():
        is_off |= abs(x).sum(axis=1) < abs(face[0]).sum() * (1 - 1e-9)
    return np.flatnonzero(is_off).max(initial=-1) + 1


def faults(program, seed):
    rng, kind = np.random.default_rng(seed), KINDS[seed // 3 % len(KINDS)]
    p = polytope(rng, seed % 3)
    q, c = quadratic(rng, kind, p.n)
    start, step = rng.choice(["barycenter", "vertex", "random"]), rng.choice(["short", "exact", "armijo", "adaptive"])
    spec = f'[problem]\nfamily = "quadratic"\nQ = {q.tolist()}\nc = {c.tolist()}\n{p.keys}\n[solver]\n'
    spec += f'method = {METHODS}\nstart = "{start}"\nstep = "{step}"\nlazy = {str(seed % 5 == 0).lower()}\n'
    spec += 'max_iterations = 20000\n[[figure]]\nkind = "slack"\n'
    Path("x.toml").write_text(spec)
    answer, theirs = json.loads(output(program, "solve", "x.toml", "--json")), clarabel_solution(p, q, c)
    x, is_generic = np.array(answer["x"]), kind in KINDS[:4]
    value, least = (y @ q @ y / 2 + c @ y for y in (x, theirs))
    multipliers = (p.vertices - x) @ (q @ x + c)
    is_on = multipliers < 1e-10 * max(1, abs(c).max())
    delta = multipliers[~is_on].min(initial=np.inf)
    tests = {
        "not converged": answer["status"] != "converged" or answer["local"],
        "not feasible": p.excess(x) > 1e-13,
        # With ties, Clarabel's own point may be the worse one.
        "another objective than Clarabel's": max(value - least, is_generic * (least - value))
        > 1e-8 * max(1, abs(least)),
        "another x than Clarabel's": kind in KINDS[:2] and abs(x - theirs).max() > 1e-8,
        "not stationary": multipliers.min() < -1e-9 * max(1, abs(c).max()),
    }
    yield from (name for name, is_so in tests.items() if is_so)

    run_spec(program, spec)
    checks = read_table("checks")
    for run in read_table("runs"):
        verdicts = {row["check"]: row["verdict"] for row in checks if row["run"] == run["run"]}
        is_certified, is_finished = run["evidence"] == "certified", run["status"] != "iteration-limit"
        is_eager_away = run["method"] == "away" and run["lazy"] == "false" and run["iterations"] != "0"
        tests = {
            "violated": "violated" in verdicts.values() or run["status"] == "failed",
            f"not certified: {run['reason']}": is_generic and is_finished and not is_certified,
            "no entry bound": is_certified and is_eager_away and verdicts["entry-bound"] != "holds",
            "a false delta": is_certified and not np.isclose(float(run["delta_min"] or "inf"), delta, rtol=1e-6),
            "a false face": is_certified and float(run["face_size"]) != is_on.sum(),
            "a false M": is_certified
            and int(run["identified_at"]) != counted_m(program, run["run"], p.vertices[is_on]),
        }
        yield from (f"{run['method']}: {name}" for name, is_so in tests.items() if is_so)


def main(program, count, first=0):
    wrong = 0
    for seed in range(int(first), int(first) + int(count)):
        found = list(faults(program, seed))
        wrong += bool(found)
        if found:
            Path("x.toml").rename(f"p{seed}.toml")
            print(f"p{seed}.toml ({KINDS[seed // 3 % len(KINDS)]}): {'; '.join(found)}")
    print(f"{wrong} of {count} wrong")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
