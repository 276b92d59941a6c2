"""M on small integer problems, where ties are the rule, against the same method in exact fractions.

Usage: ties.py PROGRAM COUNT [FIRST]. It works in the current folder. It also fails if M or a verdict changes when a
constant is added to c, or when f is scaled by a power of two. Projected gradient also runs on other polytopes.
"""

import itertools
import sys
from fractions import Fraction

import numpy as np
from lemke import minimise
from problems import exactly
from tables import read_table, run_spec

METHODS, RULES = ["away", "pairwise", "blended-pairwise", "projected-gradient"], ["short", "exact", "armijo"]
# The digits of an iterate can double with each step. Past this many it is rounded to half as many, which no tie that
# doubles can see would notice.
BITS = 2000
TIE = Fraction(1, 2 ** (BITS // 4))


def first_least(values, among):
    least = min(values[i] for i in among)
    return next(i for i in among if values[i] <= least + TIE)


def shrunk(v, total):
    """The nearest point with no negative entry and this sum."""
    level = max((sum(sorted(v, reverse=True)[:k]) - total) / k for k in range(1, len(v) + 1))
    return np.array([max(entry - level, Fraction(0)) for entry in v])


def project(v, domain, radius):
    if domain == "simplex":
        return shrunk(v, 1)
    if domain == "cube":
        return np.array([max(-radius, min(radius, entry)) for entry in v])
    return v if sum(abs(v)) <= radius else shrunk(abs(v), radius) * np.where(v < 0, -1, 1)


def projected_steps(q, c, lipschitz, x, rule, vertices, domain="simplex", radius=1):
    """The iterates of projected gradient after x, by the rules of docs/methods.md."""
    t = None
    while True:
        g = q @ x + c

        def trial(t, x=x, g=g):
            """The end, the inverse of the curvature on the way there, and whether f falls by a quarter of the slope."""
            d = project(x - t * g, domain, radius) - x
            return (
                x + d,
                d @ d / (d @ q @ d) if d @ q @ d > 0 else 10**9 * radius / max(abs(g)),
                d @ q @ d <= -3 * g @ d / 2,
            )

        if rule == "exact":
            t, is_first = t or radius**2 / (g @ x - min(vertices @ g)), True
            while is_first or not trial(t)[2]:
                t, is_first = max(trial(t)[1], t / 1024), False
        else:
            t = Fraction(64 if rule == "armijo" else 1, lipschitz)
            while t * lipschitz > 1 and not trial(t)[2]:
                t /= 2
        x = trial(t)[0]
        if max(Fraction(v).denominator for v in x).bit_length() > BITS:
            x, t = project(rounded(x * (1 + TIE * TIE)), domain, radius), rounded([t])[0]
        yield x


def rounded(x):
    return np.array([Fraction(round(v * 2 ** (BITS // 2)), 2 ** (BITS // 2)) for v in x])


def step(q, c, lipschitz, x, method, rule):
    """The next iterate, or None at a stationary point."""
    n, g = len(x), q @ x + c
    unit, support = exactly(np.eye(n), Fraction), [i for i in range(n) if x[i] > 0]
    toward, away, local = first_least(g, range(n)), first_least(-g, support), first_least(g, support)
    gap, d, cap = g @ x - g[toward], unit[toward] - x, 1
    if gap <= TIE:
        return None
    if method == "pairwise" or (method == "blended-pairwise" and g[away] - g[local] >= gap - TIE):
        d, cap = unit[toward if method == "pairwise" else local] - unit[away], x[away]
    elif method == "away" and g[away] - g @ x > gap + TIE:
        d, cap = x - unit[away], x[away] / (1 - x[away])
    slope, curvature, alpha = -g @ d, lipschitz * (d @ d) if rule == "short" else d @ q @ d, Fraction(cap)
    while rule == "armijo" and alpha * curvature / 2 > 3 * slope / 4 + TIE:
        alpha /= 2
    if rule != "armijo" and curvature * cap > slope + TIE:
        alpha = slope / curvature
    x = x + alpha * d
    if max(v.denominator for v in x).bit_length() > BITS:
        x = rounded(x)
    return x / sum(x)


def exact_m(q, c, lipschitz, x, method, rule, domain="simplex", radius=1):
    q, c, radius, unit = exactly(q, Fraction), exactly(c, Fraction), Fraction(radius), np.eye(len(c))
    corners = list(itertools.product([-1, 1], repeat=len(c)))
    vertices = radius * exactly({"simplex": unit, "l1-ball": [*unit, *-unit], "cube": corners}[domain], Fraction)
    best = minimise(q, c, domain, radius)
    g = q @ best + c
    delta = min((it for it in (vertices - best) @ g if it > 0), default=None)
    # L in terms of the weights, which is L·D²/2.
    bend, m = lipschitz * max((v - vertices[0]) @ (v - vertices[0]) for v in vertices) / 2, 0
    projected = projected_steps(q, c, lipschitz, x, rule, vertices, domain, radius)
    for k in range(100_000):
        # Once h is below δ²/(4L), no vertex off the face is added.
        h = g @ (x - best) + (x - best) @ q @ (x - best) / 2
        if g @ (x - best) > TIE:
            m = k + 1
        elif delta is None or h < min(delta**2 / (4 * bend), bend):
            return m
        x = next(projected) if method == "projected-gradient" else step(q, c, lipschitz, x, method, rule)
    raise AssertionError("the reference did not identify")


def projected_faults(program, rng, q, c, lipschitz):
    """Projected gradient from a vertex of the ball and of the cube, each of which is posed in two ways."""
    n, radius = len(c), float(rng.choice([0.5, 1, 2]))
    starts = {"l1-ball": np.eye(n)[rng.integers(n)], "cube": rng.choice([-1.0, 1.0], n)}
    for (domain, x), k in zip(starts.items(), [1, n], strict=True):
        start = exactly(radius * x, Fraction)
        counts = {rule: exact_m(q, c, lipschitz, start, "projected-gradient", rule, domain, radius) for rule in RULES}
        for keys in [f'domain = "{domain}"', f'domain = "k-sparse"\nk = {k}']:
            problem = f'family = "quadratic"\nQ = {q.tolist()}\nc = {c.tolist()}\nL = {lipschitz}\n{keys}'
            problem += f"\nradius = {radius}\nx0 = {(radius * x).tolist()}"
            solver = f'method = "projected-gradient"\nstep = {RULES}'
            run_spec(program, f'[problem]\n{problem}\n[solver]\n{solver}\n[[figure]]\nkind = "profile"')
            for row in read_table("runs"):
                if row["identified_at"] != str(m := counts[row["step"]]):
                    yield f"{keys!r}, {row['step']}: M = {row['identified_at']}, and {m} in fractions"


def run(program, q, c, lipschitz, seed):
    """By method, rule and start: M, its evidence and the verdicts."""
    given = f"L = {lipschitz}" if lipschitz else ""
    solver = f'method = {METHODS}\nstep = {RULES}\nstart = ["barycenter", "vertex"]'
    problem = f'family = "quadratic"\nQ = {q.tolist()}\nc = {c.tolist()}\n{given}'
    figure = '[[figure]]\nkind = "profile"'
    run_spec(program, f"seeds = [{seed}]\n[problem]\n{problem}\n[solver]\n{solver}\n{figure}")
    runs, checks = read_table("runs"), read_table("checks")
    return {
        (row["method"], row["step"], row["start"]): {"M": row["identified_at"], "evidence": row["evidence"]}
        | {check["check"]: check["verdict"] for check in checks if check["run"] == row["run"]}
        for row in runs
    }


def faults(program, seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 7))
    b = rng.integers(-2, 3, (int(rng.integers(2, n + 2)), n))
    q, c = b.T @ b + np.diag(rng.integers(0, 2, n) * (seed % 2)), rng.integers(-3, 4, n)
    # One problem in three is nonconvex. It has no reference for M, since the limit depends on the run.
    is_convex = seed % 3 > 0
    q = q if is_convex else q - 3 * np.eye(n, dtype=int)
    lipschitz = int(np.ceil(max(abs(np.linalg.eigvalsh(q))) + 1e-9))
    found = run(program, q, c, lipschitz, seed)
    for (method, rule, start), cells in found.items() if is_convex else []:
        x = np.full(n, Fraction(1, n)) if start == "barycenter" else exactly(np.eye(n)[seed % n], Fraction)
        if cells["M"] != str(m := exact_m(q, c, lipschitz, x, method, rule)):
            yield f"{method}, {rule}, {start}: M = {cells['M']}, and {m} in fractions"
    if is_convex:
        yield from projected_faults(program, np.random.default_rng([1, seed]), q, c, lipschitz)

    # A sum with 0.1 is rounded, so it would be another problem. These are all exact.
    shift, scale = float(rng.choice([1, -3, 0.375, 1000, 2**30])), 2.0 ** int(rng.choice([-40, -7, -1, 1, 3, 30]))
    computed = run(program, q, c, None, seed)
    changes = {
        f"c + {shift}": (found, run(program, q, c + shift, lipschitz, seed)),
        f"f·{scale}": (found, run(program, q * scale, c * scale, lipschitz * scale, seed)),
        f"(f + {shift})·{scale}, with L computed": (computed, run(program, q * scale, (c + shift) * scale, None, seed)),
    }
    for name, (before, after) in changes.items():
        for key, cells in before.items():
            if changed := {column: (cell, after[key][column]) for column, cell in cells.items() - after[key].items()}:
                yield f"{', '.join(key)}: {name} changes {changed}"


def main(program, count, first=0):
    wrong = 0
    for seed in range(int(first), int(first) + int(count)):
        found = list(faults(program, seed))
        wrong += bool(found)
        for fault in found:
            print(f"seed {seed}, {fault}")
    print(f"{wrong} of {count} problems wrong")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
