"""`solve` on messy problems, on paths, on frontiers with nearly riskless assets, and with huge costs.

The first two are set against Clarabel, with both answers judged in 60 digits, and the others against exact fractions.

Usage: differential.py PROGRAM COUNT [FIRST]. It works in the current folder, and fails if any answer is wrong.
"""

import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import clarabel
import huge_costs
import numpy as np
from lemke import minimise
from problems import exactly, messy, nearly_riskless
from scipy import sparse


def reference(problem):
    """Clarabel's x. Its variables are z = scale·x, bounds on |z|, an intercept, and the loss's own."""
    a, b, n, m = problem.a, problem.b, problem.a.shape[1], len(problem.a)
    if problem.intercept or problem.family == "portfolio":
        a = a - a.mean(axis=0)
    size = np.sqrt(np.diag(a)) if problem.family == "quadratic" else np.linalg.norm(a, axis=0) / np.sqrt(m)
    scale = np.maximum(size, 1e-6 / problem.radius)
    total = 2 * n + 1 + (3 * m if problem.family == "logistic" else 0)
    unit, p, q = np.eye(total), np.zeros((total, total)), np.zeros(total)
    z, bounds, intercept = unit[:n], unit[n : 2 * n], unit[2 * n]
    # Each constraint is rows·v + offsets ∈ cone.
    equal, above = [(np.zeros((0, total)), [])], [(bounds - z, np.zeros(n)), (bounds + z, np.zeros(n))]
    if not problem.intercept:
        equal.append((intercept[None], [0]))
    shares = bounds / scale[:, None] / problem.radius
    if problem.domain == "simplex":
        equal += [(bounds - z, np.zeros(n)), (shares.sum(axis=0)[None], [-1])]
        above = [(z, np.zeros(n))]
    else:
        above.append((-shares, np.ones(n)) if problem.domain == "cube" else (-shares.sum(axis=0)[None], [1]))
    cones, scores = [], (a / scale) @ z + intercept
    if problem.family == "quadratic":
        p, q = z.T @ (a / np.outer(scale, scale)) @ z, (b - (problem.domain == "simplex") * b.min()) / scale @ z
    elif problem.family == "portfolio":
        p, q = scores.T @ scores / (m - 1), -problem.tradeoff * problem.a.mean(axis=0) / scale @ z
        p, q = p / scale.min() ** 2, q / scale.min() ** 2
    elif problem.family == "lasso":
        p, q = scores.T @ scores, -b @ scores
    else:
        # loss ≥ ln(1 + exp(−margin)) just when exp(−loss) + exp(−margin − loss) ≤ 1.
        loss, first, second = np.split(unit[2 * n + 1 :], 3)
        p, q = z.T @ np.diag(problem.ridge / scale**2) @ z, loss.sum(axis=0) / m
        above.append((-first - second, np.ones(m)))
        for i in range(m):
            for power, share in [(-loss[i], first[i]), (-loss[i] - b[i] * scores[i], second[i])]:
                cones.append((np.array([power, np.zeros(total), share]), [0, 1, 0]))
    kinds = [
        clarabel.ZeroConeT(sum(len(rows) for rows, _ in equal)),
        clarabel.NonnegativeConeT(sum(len(rows) for rows, _ in above)),
        *(clarabel.ExponentialConeT() for _ in cones),
    ]
    rows, offsets = (np.concatenate(part) for part in zip(*equal, *above, *cones, strict=True))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-13, 1e-13, 1e-13
    solver = clarabel.DefaultSolver(sparse.triu(p, format="csc"), q, sparse.csc_matrix(-rows), offsets, kinds, settings)
    x = np.nan_to_num(np.array(solver.solve().x[:n]) / scale)
    return x if problem.domain != "simplex" or x.max() > 0 else np.ones(n)


def faults(problem, answer, messages, best=None):
    """What is wrong with an answer; and whether the `best` point, by default Clarabel's, came close to it."""
    x, theirs = (
        exactly(answer["x"]),
        problem.evaluate(problem.feasible(reference(problem)) if best is None else best)[0],
    )
    value, gradient = problem.evaluate(x)
    objective, gap, bound = (Decimal(answer[key] or 0) for key in ("objective", "gap", "error_bound"))
    # Where the minimum is zero nothing is relative. Rounding x to doubles alone leaves this much.
    sizes = np.sqrt(np.diag(problem.a)) if problem.family == "quadratic" else np.linalg.norm(problem.a, axis=0)
    # A return that was worked out from two prices is itself rounded as a number near 1 is.
    length = sizes @ np.abs(answer["x"]) + (problem.family != "portfolio" or best is not None)
    floor = Decimal((1e-15 * length) ** 2)
    # The program works in 31 digits. It may give up, with a warning, only where sums lose most of those.
    is_hopeless = answer["status"] == "stationary" and "warning" in messages and 1000 * floor > abs(value) / 10**9
    rounding = Decimal(1e-29 * problem.radius * sum(sizes) * (length + np.linalg.norm(problem.b)))
    # The doubles may miss the domain by a rounding, and the gap is about the point that they stand for.
    outside = Decimal(1e-14) * (abs(gradient) @ abs(x))
    size = max(abs(x)) if problem.domain == "cube" else sum(abs(x))
    tests = {
        "not feasible": size > problem.radius * (1 + 1e-14)
        or (problem.domain == "simplex" and (min(x) < 0 or size < 1 - 1e-14)),
        "worse than the reference": value > theirs + Decimal(1e-8) * abs(theirs) + floor,
        "not converged": not is_hopeless and (answer["status"] != "converged" or "warning" in messages),
        "not seen to be convex": answer["local"],
        "a false objective": abs(objective - value) > Decimal(1e-11) * abs(value) + floor,
        "a false gap": abs(gap - problem.gap(x, gradient)) > Decimal(1e-6) * gap + outside + rounding + bound,
        "a false bound": value - theirs > bound + outside + floor * Decimal(1e-10),
    }
    is_close = theirs - value <= Decimal(1e-6) * max(abs(value), Decimal(1e-3))
    return [
        f"{name}: f = {value:.12e}, the reference {theirs:.12e}" for name, is_so in tests.items() if is_so
    ], is_close


def warnings_at(messages, key, value):
    """The lines of a path's messages that are about one of its points."""
    return "".join(line for line in messages.splitlines() if f"at {key} {value:.10g}," in line)


def alone(program, number, name):
    problem = messy(number)
    yield faults(problem, *problem.solve(program, Path(), name))


def path(program, number, name):
    problem, rng = messy(4 * (number // 2) + number % 2), np.random.default_rng([7, number])
    problem.domain = problem.domain.replace("simplex", "l1-ball")
    radii = rng.permutation([0.01, 0.5, 3.0, 40.0, 1e3, 1e6])[:3].tolist()
    answers, messages = problem.solve_along(program, Path(), name, "radius", radii)
    for radius, answer in zip(radii, answers, strict=True):
        yield faults(replace(problem, radius=radius), answer, warnings_at(messages, "radius", radius))


def frontier(program, number, name):
    problem, rng = nearly_riskless(number), np.random.default_rng([8, number])
    tradeoffs = rng.permutation([0.0, 0.001, 0.1, 1.0, 1000.0])[:3].tolist()
    answers, messages = problem.solve_along(program, Path(), name, "tradeoff", tradeoffs)
    for tradeoff, answer in zip(tradeoffs, answers, strict=True):
        here = replace(problem, tradeoff=tradeoff)
        best = [Decimal(x.numerator) / x.denominator for x in minimise(*here.quadratic(Fraction)[:2], "simplex", 1)]
        yield faults(here, answer, warnings_at(messages, "tradeoff", tradeoff), np.array(best))[0], None


def with_huge_costs(program, number, name):
    yield huge_costs.faults(program, number, f"{name}.toml"), None


# Of each ten problems, so many are of each kind.
KINDS = [alone] * 4 + [path] + [frontier] * 2 + [with_huge_costs] * 3


def main(program, count, first=0):
    wrong, closes = 0, []
    for seed in range(int(first), int(first) + int(count)):
        kind = KINDS[seed % 10]
        number = seed // 10 * KINDS.count(kind) + seed % 10 - KINDS.index(kind)
        judged = list(kind(program, number, f"p{seed}"))
        wrong += any(found for found, _ in judged)
        closes += [is_close for _, is_close in judged if is_close is not None]
        for fault in (fault for found, _ in judged for fault in found):
            print(f"p{seed} ({kind.__name__}): {fault}")
    print(f"{wrong} of {count} wrong; Clarabel came within 1e-6 on {sum(closes)} of {len(closes)} answers")
    # A comparison with a solver that mostly fails would show nothing.
    sys.exit(wrong > 0 or sum(closes) < 0.75 * len(closes))


if __name__ == "__main__":
    main(*sys.argv[1:])
