"""A convex quadratic program in exact arithmetic, by Lemke's method with the lexicographic rule."""

from fractions import Fraction
from math import lcm

import numpy as np


def complementary(matrix, offsets):
    """A z ≥ 0 for which w = matrix·z + offsets is ≥ 0, and zᵀw = 0. The matrix is semidefinite."""
    n, scale = len(offsets), lcm(*(Fraction(v).denominator for v in [*matrix.ravel(), *offsets]))
    # The columns are the offsets, w, z and the artificial variable. Every entry is over one denominator.
    rows = [
        [int(offsets[i] * scale), *(int(i == j) for j in range(n)), *(int(-v * scale) for v in matrix[i]), -1]
        for i in range(n)
    ]
    basis, entering, denominator = list(range(1, n + 1)), 2 * n + 1, 1
    while min(offsets) < 0:
        tied = [i for i in range(n) if entering == 2 * n + 1 or rows[i][entering] > 0]
        for column in range(n + 1):
            if len(tied) > 1:
                ratios = {i: Fraction(rows[i][column], abs(rows[i][entering])) for i in tied}
                tied = [i for i in tied if ratios[i] == min(ratios.values())]
        (row,) = tied
        lead = rows[row] = [v if rows[row][entering] > 0 else -v for v in rows[row]]
        for i in set(range(n)) - {row}:
            factor = rows[i][entering]
            rows[i] = [(v * lead[entering] - factor * u) // denominator for v, u in zip(rows[i], lead, strict=True)]
        denominator, leaving, basis[row] = lead[entering], basis[row], entering
        if leaving == 2 * n + 1:
            break
        entering = leaving + n if leaving <= n else leaving - n
    values = {column: Fraction(row[0], denominator) for column, row in zip(basis, rows, strict=True)}
    return np.array([values.get(n + 1 + j, Fraction(0)) for j in range(n)])


def minimise(q, c, domain, radius):
    """A minimiser of ½xᵀQx + cᵀx. It is written as x = origin + lift·z, with z ≥ 0 and limits·z + room ≥ 0."""
    n, radius = len(c), Fraction(radius)
    unit, ones = np.eye(n, dtype=int).astype(object), np.ones((1, n), dtype=int).astype(object)
    origin, lift, limits, room = {
        "simplex": (0, unit, np.vstack([ones, -ones]), [-1, 1]),
        "l1-ball": (0, np.hstack([unit, -unit]), np.hstack([-ones, -ones]), [radius]),
        "cube": (-radius, unit, -unit, [2 * radius] * n),
    }[domain]
    matrix = np.block([[lift.T @ q @ lift, -limits.T], [limits, 0 * (limits @ limits.T)]])
    z = complementary(matrix, [*(lift.T @ (q @ (origin * ones[0]) + c)), *room])
    return origin + lift @ z[: lift.shape[1]]
