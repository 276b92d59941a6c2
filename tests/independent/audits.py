"""`audit` on the logs of NumPy solvers as people write them: with residues, repeated rows, ties and lazy steps.

Usage: audits.py PROGRAM COUNT [FIRST]. It works in the current folder. It fails if a theorem is called violated, if a
correct solver is rejected, or if M is not the one that the log shows.
"""

import re
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

STEPS, ZERO_BELOW = 400, 1e-13


@dataclass
class Solver:
    method: str
    rule: str
    writes_zeros: bool
    is_lazy: bool
    repeats: bool
    renormalises: bool
    updates_gradient: bool
    tolerance: float

    def direction(self, x, g):
        unit, support = np.eye(len(x)), np.flatnonzero(x > 0)
        # The last of equal vertices, where the program takes the first.
        away, local, toward = support[::-1][g[support][::-1].argmax()], support[g[support].argmin()], g.argmin()
        if self.is_lazy and g @ x - g[local] > (g @ x - g[toward]) / 2:
            toward = local
        gap = g @ x - g[toward]
        if self.method == "pairwise" or (self.method == "blended-pairwise" and g[away] - g[local] >= gap):
            return unit[toward if self.method == "pairwise" else local] - unit[away], x[away], away
        if self.method == "away" and g[away] - g @ x > gap and x[away] < 1 and len(support) > 1:
            return x - unit[away], x[away] / (1 - x[away]), away
        return unit[toward] - x, 1.0, None

    def run(self, q, c, metric, x, rng):
        rows, g = [x], q @ x + c
        for _ in range(STEPS):
            d, cap, leaving = self.direction(x, g)
            slope, curvature = -g @ d, d @ (metric if self.rule == "short" else q) @ d
            if g @ x - g.min() <= self.tolerance or slope <= 0:
                break
            alpha = cap if curvature * cap <= slope else slope / curvature
            x = x + alpha * d
            if self.writes_zeros:
                is_gone = np.arange(len(x)) == leaving if leaving is not None else d < 0
                x = np.where(is_gone & (alpha == cap), 0, np.maximum(x, 0))
            if abs(x.sum() - 1) > 1e-10:
                # An away step from beside a vertex has blown up the rounding of the sum.
                break
            x = x / x.sum() if self.renormalises else x
            g = g + alpha * (q @ d) if self.updates_gradient else q @ x + c
            rows += [x, x / x.sum()] if self.repeats and rng.random() < 0.3 else [x]
        return np.array([rows[0]] * (1 + self.repeats) + rows[1:] + rows[:1] * (len(rows) == 1))


def problem(rng):
    """The spec's keys; and in the weights, Q, c and the matrix of the short step's L‖d‖²."""
    n, kind = int(rng.integers(2, 13)), rng.choice(["gaussian", "integer", "nonconvex", "round", "hull"])
    b, c = rng.standard_normal((n + 2, n)), rng.standard_normal(n)
    q = b.T @ b / n
    if kind == "integer":
        b, c = rng.integers(-2, 3, (n, n)).astype(float), rng.integers(-3, 4, n).astype(float)
        q = b.T @ b
    q = {"nonconvex": q - 0.7 * np.eye(n), "round": 2 * np.eye(n)}.get(kind, (q + q.T) / 2)
    c = np.round(2 * c) / 2 if kind == "round" else c + rng.choice([0, 0, 100])
    lipschitz = float(max(*abs(np.linalg.eigvalsh(q)), 1) * rng.choice([1, 1, 1.5]))
    keys = f"Q = {q.tolist()}\nc = {c.tolist()}\n"
    if kind != "hull":
        return keys + f"L = {lipschitz}", q, c, lipschitz * np.eye(n)
    a = rng.standard_normal((n + 2, n))
    return keys + f'domain = "hull"\natoms = {a.tolist()}', a @ q @ a.T, a @ c, lipschitz * a @ a.T


def faults(program, seed, tally):
    rng = np.random.default_rng(seed)
    keys, q, c, metric = problem(rng)
    method, rule = rng.choice(["away", "away", "pairwise", "blended-pairwise"]), rng.choice(["short", "exact"])
    solver = Solver(method, rule, *(rng.random(5) < [0.5, 0.1, 0.5, 0.5, 0.5]), rng.choice([0, 1e-7, 1e-12]))
    n = len(c)
    start = [np.full(n, 1 / n), np.eye(n)[seed % n], rng.dirichlet(np.ones(n))][rng.integers(3)]
    rows = solver.run(q, c, metric, start, rng)
    np.savetxt("x.csv", rows, delimiter=",")
    spec = f'[problem]\nfamily = "quadratic"\n{keys}\n[solver]\nmethod = "{method}"\nstep = "{rule}"'
    Path("x.toml").write_text(spec)
    for zero in [0] if solver.writes_zeros else [0, ZERO_BELOW]:
        command = [program, "audit", "x.toml", "x.csv", "--zero-below", str(zero)]
        done = subprocess.run(command, capture_output=True, text=True)
        text, is_valid = done.stdout, done.returncode == 0
        flaw = "".join(re.findall(r"^Step .*", text, re.M))
        cause = "lazy" if solver.is_lazy else "residue" if "zero-below" in flaw else "other"
        tally["valid" if is_valid else cause] += 1
        if set(violated := re.findall(r"^(\S+): violated", text, re.M)) - {"step-rule"} or done.returncode > 1:
            yield f"{violated} violated {done.stderr}"
        # Too few steps cannot show the L of a hull, and the message then explains it.
        is_excused = solver.is_lazy or not (solver.writes_zeros or zero) or (len(rows) < 30 and "On a hull" in text)
        if not is_valid and not is_excused:
            yield f"rejected: {solver}: {flaw}"
        if found := re.search(r"^identified_at +(\d+)", text, re.M):
            yield from check_m(int(found[1]), np.where(abs(rows) > zero, rows, 0), q, c, text)


def check_m(m, rows, q, c, text):
    """Where the log has converged, its last row shows the face. Rows that repeat are no steps."""
    g = q @ rows[-1] + c
    multipliers = g - g.min()
    if rows[-1] @ multipliers > 1e-11 or ((multipliers > 1e-9) & (multipliers < 1e-4)).any() or "face_size" not in text:
        return
    off_face = [k for k, x in enumerate(rows) if (x[multipliers > 1e-9] > 0).any()]
    rows = np.maximum(rows[: max(off_face, default=-1) + 2], 0)
    rows /= rows.sum(axis=1, keepdims=True)
    moves = abs(np.diff(rows, axis=0))
    least = ((moves > 1e-12) | (np.diff(rows > 0, axis=0))).any(axis=1).sum()
    most = ((moves > 1e-15) | (moves > np.minimum(rows[1:], rows[:-1]))).any(axis=1).sum()
    if not least <= m <= most:
        yield f"M = {m}, and the log shows {least} to {most}"


def main(program, count, first=0):
    wrong, tally = 0, Counter()
    for seed in range(int(first), int(first) + int(count)):
        found = list(faults(program, seed, tally))
        wrong += bool(found)
        for fault in found:
            print(f"seed {seed}: {fault}")
    print(f"{wrong} of {count} logs wrong; the audits: {dict(tally)}")
    # Without residues and lazy steps among them it would show little.
    sys.exit(wrong > 0 or (int(count) >= 100 and min(tally["residue"], tally["lazy"]) == 0))


if __name__ == "__main__":
    main(*sys.argv[1:])
