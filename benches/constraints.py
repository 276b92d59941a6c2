"""Bounds and rows, from arrays to the answer, beside QP solvers and LIBSVM."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import clarabel
import daqp
import numpy as np
import piqp
from common import by_turns, duration, table, timed, times
from numpy.typing import NDArray
from scipy import sparse
from sklearn.svm import SVC

import awaystep

Array = NDArray[np.float64]
# A peer takes the loosest tolerance at which f is within this share of the minimum, and no row is missed by more.
ACCURACY = 1e-8
TOLERANCES = [10.0**-power for power in range(3, 13)]


@dataclass
class Qp:
    """½xᵀQx + cᵀx with 0 ≤ x ≤ cap, Ax ≤ b and eᵀx = d. An SVM also has its kernel matrix, and e holds its labels."""

    name: str
    q: Array
    c: Array
    cap: float
    a: Array
    b: Array
    e: Array
    d: float
    kernel: Array | None = None

    def value(self, x: Array) -> float:
        return float(x @ self.q @ x / 2 + self.c @ x)

    def violation(self, x: Array) -> float:
        return float(np.concatenate([-x, x - self.cap, self.a @ x - self.b, [abs(self.e @ x - self.d)]]).max())


def portfolio(tradeoff: float, n: int = 500) -> Qp:
    """The covariance of 1,000 days of a market, ten sectors and noise, in per cent. Caps are 2%, and sectors 15%."""
    rng = np.random.default_rng(0)
    sectors = np.eye(10)[rng.integers(0, 10, n)].T
    loadings = np.vstack([rng.uniform(0.5, 1.5, n), sectors * rng.uniform(0.3, 1, (10, 1))])
    returns = rng.normal(size=(1000, 11)) @ loadings + rng.normal(0.03, rng.uniform(1, 2.5, n), (1000, n))
    name, c = f"portfolio, tradeoff {tradeoff:g}", -tradeoff * returns.mean(0)
    return Qp(name, np.cov(returns.T), c, 0.02, sectors, np.full(10, 0.15), np.ones(n), 1)


def svm(cost: float, n: int = 2000) -> Qp:
    """Two overlapping normal classes with 20 features, and the kernel exp(−‖u − v‖²/20)."""
    rng = np.random.default_rng(0)
    labels = rng.choice([-1.0, 1.0], n)
    points = rng.normal(size=(n, 20)) + 0.3 * labels[:, None]
    squares = (points**2).sum(1)
    kernel = np.exp(-(squares[:, None] + squares - 2 * points @ points.T) / 20)
    q, none = kernel * np.outer(labels, labels), np.zeros((0, n))
    return Qp(f"SVM, C = {cost:g}", q, -np.ones(n), cost, none, np.zeros(0), labels, 0, kernel)


def ours(p: Qp, assume_convex: bool) -> Array:
    problem = awaystep.Problem.quadratic(
        p.q, p.c, domain="constraints", lower=0, upper=p.cap, A_ub=p.a, b_ub=p.b, A_eq=p.e, b_eq=p.d
    )
    answer = problem.solve(assume_convex=assume_convex, threads=1)
    if answer.status != "converged":
        sys.exit(f"{p.name} did not converge")
    return answer.x


def by_daqp(p: Qp, tolerance: float) -> Array:
    n, m = len(p.c), len(p.b)
    upper, lower = np.r_[np.full(n, p.cap), p.b, p.d], np.r_[np.zeros(n), np.full(m, -1e30), p.d]
    sense = np.r_[np.zeros(n + m), 5].astype(np.intc)
    return np.asarray(daqp.solve(p.q, p.c, np.vstack([p.a, p.e]), upper, lower, sense, primal_tol=tolerance)[0])


def by_piqp(p: Qp, tolerance: float) -> Array:
    solver, n = piqp.DenseSolver(), len(p.c)
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = tolerance
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = tolerance
    rows = {"G": p.a, "h_u": p.b} if len(p.b) else {}
    solver.setup(p.q.T, p.c, p.e[None], np.array([p.d]), x_l=np.zeros(n), x_u=np.full(n, p.cap), **rows)
    solver.solve()
    return np.asarray(solver.result.x)


def by_clarabel(p: Qp, tolerance: float) -> Array:
    n, settings = len(p.c), clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    rows = sparse.vstack([p.e[None], p.a, -sparse.eye(n), sparse.eye(n)], format="csc")
    bounds = np.r_[p.d, p.b, np.zeros(n), np.full(n, p.cap)]
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(len(bounds) - 1)]
    return np.array(
        clarabel.DefaultSolver(sparse.csc_matrix(np.triu(p.q)), p.c, rows, bounds, cones, settings).solve().x
    )


def by_libsvm(p: Qp, tolerance: float) -> Array:
    fit, x = SVC(C=p.cap, kernel="precomputed", tol=tolerance).fit(p.kernel, p.e), np.zeros(len(p.c))
    x[fit.support_] = np.abs(fit.dual_coef_[0])
    return x


QP_SOLVERS: dict[str, Callable[[Qp, float], Array]] = {"DAQP": by_daqp, "PIQP": by_piqp, "Clarabel": by_clarabel}


def row(p: Qp) -> list[str]:
    x, peers = ours(p, True), QP_SOLVERS | ({} if p.kernel is None else {"LIBSVM": by_libsvm})

    def is_accurate(found: Array) -> bool:
        return abs(p.value(found) / p.value(x) - 1) <= ACCURACY and p.violation(found) <= ACCURACY

    work = {"ours": partial(ours, p, True), "tested": partial(ours, p, False)}
    for name, solve in peers.items():
        tolerance = next((each for each in TOLERANCES if is_accurate(solve(p, each))), None)
        if tolerance is None:
            sys.exit(f"{name} does not reach our answer on {p.name}")
        work[name] = partial(solve, p, tolerance)
    seconds = by_turns({name: partial(timed, call) for name, call in work.items()}, rounds=15)
    cells = [duration(seconds[name]) if name in seconds else "–" for name in ["ours", "tested", *QP_SOLVERS, "LIBSVM"]]
    bests = [min(seconds[name] for name in QP_SOLVERS), seconds.get("LIBSVM")]
    ratios = [f"{times(best / seconds['ours'])}, {times(best / seconds['tested'])}" if best else "–" for best in bests]
    return [p.name, f"{((x > 0) & (x < p.cap)).sum():,}", *cells, *ratios]


def constraint_table() -> str:
    header = ["problem", "free at x*", "awaystep", "with our test", *QP_SOLVERS, "LIBSVM"]
    rows = [row(p) for p in (portfolio(0), portfolio(2), svm(1), svm(100))]
    return table([*header, "fastest QP / ours", "LIBSVM / ours"], rows)
