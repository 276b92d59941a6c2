"""Convex quadratics with a few costs of up to 1e18, on every polytope. An answer is judged in exact fractions,
against a list of all the vertices. `differential.py` runs these among its other problems.
"""

import itertools
import json
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
from polytopes import polytope
from problems import exactly


def domain(rng, which):
    """The keys of a spec, the vertices as rows, how far a point is outside, and a hull's atoms."""
    n, radius = int(rng.integers(2, 8)), float(rng.choice([0.5, 1, 3]))
    if which == 0:
        return 'domain = "simplex"', np.eye(n), lambda x: abs(x.sum() - 1) + (x.min() < 0), None
    if which == 1:
        vertices = radius * np.vstack([np.eye(n), -np.eye(n)])
        return f'domain = "l1-ball"\nradius = {radius}', vertices, lambda x: abs(x).sum() - radius, None
    if which == 2:
        vertices = radius * np.array(list(itertools.product([-1, 1], repeat=n)))
        return f'domain = "cube"\nradius = {radius}', vertices, lambda x: float(abs(x).max() > radius), None
    if which == 3:
        atoms = (rng.integers(0, 3, (n + 2, n)) * (rng.random((n + 2, n)) < 0.6)).astype(float)
        keys = f'domain = "hull"\natoms = {atoms.tolist()}'
        return keys, np.eye(n + 2), lambda x: abs(x.sum() - 1) + (x.min() < 0), atoms
    p = polytope(rng, which - 4)
    return p.keys, p.vertices, p.excess, None


def faults(program, seed, name):
    rng = np.random.default_rng([3, seed])
    keys, vertices, excess, atoms = domain(rng, seed % 7)
    n = (vertices if atoms is None else atoms).shape[1]
    root = rng.integers(-2, 3, (rng.choice([0, 1, 2 * n]), n)) / 2
    q, c = root.T @ root, rng.random(n).round(rng.choice([2, 16])) - rng.choice([0, 0, 0.5])
    is_huge = rng.random(n) < rng.choice([0.1, 0.3, 0.6])
    is_huge[rng.integers(n)] = True
    sizes = 10.0 ** (rng.choice([6, 9, 12, 15, 18], n) if rng.random() < 0.3 else rng.choice([9, 12, 18, 18]))
    c = np.where(is_huge, sizes * np.where(rng.random(n) < rng.choice([0, 0, 0.3]), -1, 1), c)
    Path(name).write_text(f'[problem]\nfamily = "quadratic"\nQ = {q.tolist()}\nc = {c.tolist()}\n{keys}\n')
    done = subprocess.run([program, "solve", name, "--json"], capture_output=True, text=True, check=True)
    answer = json.loads(done.stdout)

    q, c, x = (exactly(values, Fraction) for values in (q, c, answer["x"]))
    if atoms is not None:
        q, c = exactly(atoms, Fraction) @ q @ exactly(atoms.T, Fraction), exactly(atoms, Fraction) @ c
    gradient, rounded = q @ x + c, np.array(answer["x"])
    # A cost that holds its coordinate on a bound excuses no error. One that is paid off a bound does, by its size.
    is_held = rounded == np.where(gradient > 0, vertices.min(axis=0), vertices.max(axis=0))
    size = 1 + float((abs(gradient) * abs(x))[~is_held].sum())
    slopes = exactly(rounded - vertices, Fraction) @ gradient
    gap, d = max(slopes), exactly(vertices[np.argmax(slopes)], Fraction) - x
    # An exact step to the best vertex would gain this much.
    gain = gap - d @ q @ d / 2 if gap >= d @ q @ d else max(gap, 0) ** 2 / (2 * d @ q @ d or 1)
    value, is_converged = x @ (q @ x / 2 + c), answer["status"] == "converged"
    tests = {
        "not feasible": excess(rounded) > 1e-12,
        # Where a huge cost is not simply avoided or taken, the doubles of the oracle may prove too little.
        "not converged": not is_converged
        and (max(abs(gradient[~is_held]), default=0) < 1e3 or "warning" not in done.stderr),
        "converged far from the minimum": is_converged and gap > 1e-7 * size,
        "not seen to be convex": answer["local"],
        "a false objective": abs(answer["objective"] - value) > 1e-14 * (size + abs(value)),
        "a false bound": gain > (answer["error_bound"] or 0) + 1e-14 * size,
    }
    return [f"{fault}: {answer['status']}, gap {float(gap):.3e}" for fault, is_so in tests.items() if is_so]
