"""Seeded polytopes of bounds and rows, and what Clarabel and exact fractions say of them. None calls awaystep."""

from fractions import Fraction
from itertools import combinations

import clarabel
import numpy as np
from scipy import sparse


def messy(seed, most=14):
    """Q, c and the keys of a polytope that holds a known point. Rows repeat, depend on each other, pass through that
    point and differ in scale. Variables are fixed or free. Q may be singular or zero."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, most + 1))
    is_whole = seed % 2 == 0

    def draw(*shape):
        values = rng.integers(-3, 4, shape).astype(float) if is_whole else rng.normal(size=shape)
        return values * (rng.random(shape) < rng.choice([0.4, 1]))

    x = draw(n) / rng.choice([1, 4, 10])
    lower, upper = (x + sign * rng.choice([0, 0.3, 1, 2.5], n, p=[0.2, 0.2, 0.4, 0.2]) for sign in (-1, 1))
    A, E = draw(rng.integers(0, 2 * n + 1), n), draw(rng.integers(0, n // 2 + 1), n)
    slack = rng.choice([0, 0.5, 1], len(A))
    if len(E) and rng.random() < 0.5:
        E = np.vstack([E, rng.integers(-2, 3, len(E)) @ E, E[0]])
    if len(A) and rng.random() < 0.5:
        A, slack = np.vstack([A, A[0], A[0] + A[-1], -A[-1]]), np.r_[slack, slack[0], slack[0] + slack[-1], 0]
    # Some variables lose their bounds to rows that say the same.
    for j in np.flatnonzero(rng.random(n) < 0.2):
        A = np.vstack([A, np.eye(n)[j], -np.eye(n)[j]])
        slack = np.r_[slack, upper[j] - x[j], x[j] - lower[j]]
        lower[j], upper[j] = -np.inf, np.inf
    b, d = A @ x + slack, E @ x
    if is_whole:
        lower, upper, b, d = (np.round(values, 6) for values in (lower, upper, b, d))
    root = draw(int(rng.choice([0, n // 2, n, 2 * n])), n)
    keys = {"lower": lower, "upper": upper, "A_ub": A, "b_ub": b, "A_eq": E, "b_eq": d}
    return root.T @ root, draw(n) * rng.choice([0.1, 1, 10]), keys


def in_other_units(Q, c, keys, seed, spread=3):
    """The same problem with its rows and variables scaled by powers of ten, and the scale of each variable."""
    rng = np.random.default_rng([seed, 1])
    s, r, e = (10.0 ** rng.integers(-spread, spread + 1, len(keys[key])) for key in ("lower", "b_ub", "b_eq"))
    scaled = {
        "lower": keys["lower"] / s,
        "upper": keys["upper"] / s,
        "b_ub": keys["b_ub"] * r,
        "b_eq": keys["b_eq"] * e,
    }
    scaled |= {"A_ub": r[:, None] * keys["A_ub"] * s, "A_eq": e[:, None] * keys["A_eq"] * s}
    return np.outer(s, s) * Q, c * s, scaled, s


def as_rows(keys):
    """Every inequality as a row, and its bound."""
    eye = np.eye(len(keys["lower"]))
    A, b = np.vstack([keys["A_ub"], eye, -eye]), np.r_[keys["b_ub"], keys["upper"], -keys["lower"]]
    return A[np.isfinite(b)], b[np.isfinite(b)]


def by_clarabel(Q, c, keys):
    """The minimiser and the minimum, with the tightest tolerance that Clarabel can meet."""
    A, b = as_rows(keys)
    rows, bounds = sparse.csc_matrix(np.vstack([keys["A_eq"], A])), np.r_[keys["b_eq"], b]
    cones = [clarabel.ZeroConeT(len(keys["b_eq"])), clarabel.NonnegativeConeT(len(b))]
    for tolerance in 1e-12, 1e-11, 1e-10, 1e-9:
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
        found = clarabel.DefaultSolver(sparse.csc_matrix(np.triu(Q)), c, rows, bounds, cones, settings).solve()
        if str(found.status) == "Solved":
            break
    return np.array(found.x), found.obj_val


def exact(values):
    """Short decimals as they are written, and other doubles as they are."""
    one = np.vectorize(lambda v: Fraction(f"{v:.12g}") if float(f"{v:.12g}") == v else Fraction(v), otypes=[object])
    return one(values)


def solved(rows, bounds):
    """The one solution of some equations in fractions, or None if they have none or many."""
    n, table = len(rows[0]), [[*row, bound] for row, bound in zip(rows, bounds, strict=True)]
    for j in range(n):
        pivot = next((i for i in range(j, len(table)) if table[i][j]), None)
        if pivot is None:
            return None
        table[j], table[pivot] = table[pivot], table[j]
        lead = table[j] = [entry / table[j][j] for entry in table[j]]
        for i, row in enumerate(table):
            if i != j and row[j]:
                table[i] = [entry - row[j] * other for entry, other in zip(row, lead, strict=True)]
    return None if any(row[n] for row in table[n:]) else tuple(row[n] for row in table[:n])


def vertices(keys):
    """All vertices, in fractions. Doubles pass over the choices of rows that are far from giving one."""
    (A, b), E, d = as_rows(keys), keys["A_eq"], keys["b_eq"]
    n, found = A.shape[1], set()
    (exact_A, exact_b, exact_E, exact_d) = (exact(values) for values in (A, b, E, d))
    for chosen in map(list, combinations(range(len(b)), n - (np.linalg.matrix_rank(E) if len(E) else 0))):
        rough, _, rank, _ = np.linalg.lstsq(np.vstack([E, A[chosen]]), np.r_[d, b[chosen]])
        if rank == n and (A @ rough <= b + 1e-7).all():
            point = solved([*exact_E, *exact_A[chosen]], [*exact_d, *exact_b[chosen]])
            if point is not None and (exact_A @ np.array(point) <= exact_b).all():
                found.add(point)
    return sorted(found)


def minimiser(Q, c, points):
    """The minimiser of a strongly convex quadratic on the hull of some points, in fractions, by Wolfe's method."""
    Q, c, points = np.vectorize(Fraction)(Q), np.vectorize(Fraction)(c), np.array(points)
    used, weights = [0], np.array([Fraction(1)])
    while True:
        x = weights @ points[used]
        costs = (points - x) @ (Q @ x + c)
        if costs.min() >= 0:
            return x, costs
        used, weights = [*used, int(costs.argmin())], np.append(weights, Fraction(0))
        while True:
            V, one = points[used], np.full(len(used), Fraction(1))
            rows = [*np.column_stack([V @ Q @ V.T, one]), [*one, Fraction(0)]]
            best = np.array(solved(rows, [*-(V @ c), Fraction(1)])[:-1])
            if best.min() > 0:
                weights = best
                break
            share = min(w / (w - b) for w, b in zip(weights, best, strict=True) if b <= 0 and w != b)
            weights = weights + share * (best - weights)
            used, weights = [u for u, w in zip(used, weights, strict=True) if w > 0], weights[weights > 0]


def capped_portfolio(seed, n=100):
    """A covariance of five factors, with caps and five sectors. In every other one, five caps fill a sector."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(size=(n, 5))
    Q = loadings @ loadings.T / 5 + np.diag(rng.uniform(0.2, 1, n))
    sectors = np.eye(5)[rng.permutation(n) % 5].T
    cap, limit = (0.05, 0.25) if seed % 2 == 0 else (rng.uniform(0.04, 0.08), rng.uniform(0.22, 0.3, 5))
    keys = {"lower": np.zeros(n), "upper": np.full(n, cap), "A_ub": sectors, "b_ub": np.ones(5) * limit}
    return Q, -rng.choice([0.05, 0.3, 1]) * rng.normal(size=n), keys | {"A_eq": np.ones((1, n)), "b_eq": np.ones(1)}


def away_steps(Q, c, points, first, count):
    """The vertices in use at each iterate of exact away steps from a vertex. They end early at a choice that rounding
    could decide, and the flag says so."""
    weights, used = np.eye(len(points))[first], []
    for _ in range(count):
        used.append(set(np.flatnonzero(weights)))
        x = weights @ points
        costs = (points - x) @ (Q @ x + c)
        toward, (*rest, away) = costs.argsort(), sorted(used[-1], key=lambda a: costs[a])
        if costs[toward[0]] > -1e-9:
            break
        is_toward = -costs[toward[0]] >= costs[away]
        lead = costs[toward[1]] - costs[toward[0]] if is_toward else costs[away] - costs[rest[-1]]
        vertex, cap = (toward[0], 1) if is_toward else (away, weights[away] / (1 - weights[away]))
        way = points[vertex] - x
        length = abs(costs[vertex]) / (way @ Q @ way)
        if min(lead, abs(costs[toward[0]] + costs[away]), abs(length - cap)) < 1e-12:
            return used, True
        share = min(length, cap) * (1 if is_toward else -1)
        weights = (1 - share) * weights + share * np.eye(len(points))[vertex]
        weights[vertex] *= is_toward or length < cap
    return used, False
