"""Certified M on well-scaled convex problems, each checked in exact fractions, or in 60 digits for the logistic loss.

Usage: certificates.py PROGRAM COUNT [FIRST]. It works in the current folder, and fails if a certificate is false or
fewer than 99% of the runs get one.
"""

import subprocess
import sys
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
from lemke import minimise
from problems import exactly, well_scaled

METHODS = ["away", "away", "away", "pairwise", "blended-pairwise"]


def as_decimals(fractions):
    return np.array([Decimal(v.numerator) / Decimal(v.denominator) for v in fractions])


def logistic_hessian(problem, x):
    """In doubles, and a little above the true one, so that it is definite."""
    bends = 1 / (2 + 2 * np.cosh(problem.scores(x).astype(float)))
    a = problem.a - problem.intercept * (bends @ problem.a) / bends.sum()
    hessian = (a.T * bends) @ a / len(a) + (problem.ridge + 1e-11) * np.eye(len(x))
    return exactly(np.round((hessian + hessian.T) * 2**49) / 2**50, Fraction)


class Truth:
    """f, a minimiser, its face and δ. Nothing here comes from the program."""

    def __init__(self, problem):
        self.problem, n = problem, problem.a.shape[1]
        if problem.family == "logistic":
            # Newton's method, with an exact program for each step.
            x = np.full(n, Fraction(problem.domain == "simplex", n))
            for _ in range(40):
                hessian = logistic_hessian(problem, as_decimals(x))
                last, x = x, minimise(hessian, self.f(x)[1] - hessian @ x, problem.domain, problem.radius)
                x = np.array([Fraction(round(v * 2**190), 2**190) for v in x])
                if abs(self.off_face(x, self.f(x)[1])) < 1e-45 and abs(x - last).max() < 1e-20:
                    break
            curvature, zero = problem.a.T @ problem.a / (4 * len(problem.a)) + problem.ridge * np.eye(n), 1e-35
        else:
            self.quadratic = q, c, _ = problem.quadratic(Fraction)
            x, curvature, zero = minimise(q, c, problem.domain, problem.radius), q.astype(float), 0
        self.minimum, gradient = self.f(x)
        assert abs(self.off_face(x, gradient)) <= zero, "the reference is no minimiser"

        radius, self.gradient = Fraction(problem.radius), gradient
        if problem.domain == "cube":
            multipliers, diameter = 2 * radius * abs(gradient), 4 * radius**2 * n
            self.face_size = 2 ** sum(multipliers <= zero)
        else:
            scores = gradient if problem.domain == "simplex" else radius * np.concatenate([gradient, -gradient])
            multipliers, diameter = scores - min(scores), 2 if problem.domain == "simplex" else 4 * radius**2
            self.face_size = sum(multipliers <= zero)
        self.delta = min(multipliers[multipliers > zero], default=None)
        centring = np.eye(n) - (problem.domain == "simplex") / n
        self.lipschitz = Fraction(np.linalg.eigvalsh(centring @ curvature @ centring)[-1]) * diameter / 2

    def f(self, x):
        if self.problem.family == "logistic":
            value, gradient = self.problem.evaluate(as_decimals(x))
            return Fraction(value), np.array([Fraction(round(v * 2**190), 2**190) for v in gradient])
        q, c, constant = self.quadratic
        return x @ (q @ x) / 2 + c @ x + constant, q @ x + c

    def off_face(self, x, gradient):
        """The weights times the multipliers of a gradient. It is zero just on that gradient's face."""
        if self.problem.domain == "simplex":
            return (gradient - min(gradient)) @ x
        return gradient @ x + Fraction(self.problem.radius) * (sum if self.problem.domain == "cube" else max)(
            abs(gradient)
        )

    def faults(self, cells, iterates):
        m, delta = int(cells["identified_at"]), self.delta
        tests = {
            "the face": float(cells["face_size"]) != self.face_size,
            "the minimum": abs(Fraction(float(cells["minimum"])) - self.minimum) > 1e-15 * abs(self.minimum) + 1e-25,
            "δ": abs(float(cells.get("delta_min", 0)) - (delta or 0)) > 1e-9 * (delta or 0),
        }
        if delta is None:
            tests["M"] = m > 0
        else:
            # On the simplex a zero is exact. Elsewhere a point of the face is rounded.
            rounding = (self.problem.domain != "simplex") * 1e-13 * self.problem.radius * sum(abs(self.gradient))
            outside = [self.off_face(x, self.gradient) for x in exactly(iterates[max(m - 1, 0) :][:200], Fraction)]
            last = exactly(iterates[-1], Fraction)
            if self.problem.family == "logistic":
                rounding += 1e-35
            tests["M is too small"] = max(*outside[m > 0 :], self.off_face(last, self.gradient)) > rounding
            tests["M is too large"] = m > 0 and outside[0] <= rounding
            # ω(h) < δ makes M final.
            h, lipschitz = self.f(last)[0] - self.minimum, self.lipschitz
            tests["M is not final"] = 4 * lipschitz * h >= delta**2 if h <= lipschitz else h + lipschitz >= delta
        return [name for name, is_so in tests.items() if is_so]


def main(program, count, first=0):
    causes, false = Counter(), 0
    for seed in range(int(first), int(first) + int(count)):
        problem = well_scaled(seed)
        spec = problem.write(Path(), f"p{seed}", f'[solver]\nmethod = "{METHODS[seed % 5]}"')
        done = subprocess.run([program, "replay", spec, "--iterates", "x.csv"], capture_output=True, text=True)
        assert done.returncode == 0, (spec, done.stdout, done.stderr)
        cells = dict(line.split(maxsplit=1) for line in done.stdout.split("\n\n")[0].splitlines())
        if cells["evidence"] != "certified":
            print(f"{spec}: {cells['evidence']}, because {cells['reason']}")
            causes[cells["reason"]] += 1
        elif found := Truth(problem).faults(cells, np.loadtxt("x.csv", delimiter=",", ndmin=2)):
            print(f"{spec} ({problem.family}, {problem.domain}) has a false certificate: {', '.join(found)}")
            false += 1
    print(f"{int(count) - causes.total()} of {count} certified, {false} falsely; the others: {dict(causes)}")
    sys.exit(false > 0 or causes.total() > 0.01 * int(count))


if __name__ == "__main__":
    main(*sys.argv[1:])
