"""One problem, posed in several ways: the answers, the verdicts and M must not depend on the way.

`AWAYSTEP_TWINS` is how many seeded problems are tried.
"""

import os
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.special import expit, logsumexp, softmax

from awaystep import Polytope, Problem

SEEDS = range(int(os.environ.get("AWAYSTEP_TWINS", 24)))
LOOSENESS = [1, 1e3, 1e9, 1e15, 1e30]


@dataclass
class Twins:
    """A function with true constants, and what makes the same one from its data, if it is built in."""

    value: object
    gradient: object
    n: int
    lipschitz: float
    mu: float
    built_in: object = None

    def own(self, looseness, **keys):
        return Problem(self.value, self.gradient, self.n, looseness * self.lipschitz, self.mu, **keys)


def ends(matrix):
    least, *_, greatest = np.linalg.eigvalsh(matrix)
    return 1.01 * greatest, max(0.99 * least, 0)


def least_squares(rng, n):
    A = rng.normal(size=(3 * n, n)) * 10 ** rng.uniform(-2, 2)
    b = (A[:, 0] + A[:, 1]) / 2 + abs(A).mean() * rng.choice([1e-3, 1]) * rng.normal(size=3 * n)
    functions = (lambda x: ((A @ x - b) ** 2).sum() / 2, lambda x: A.T @ (A @ x - b))
    return Twins(*functions, n, *ends(A.T @ A), lambda **keys: Problem.lasso(A, b, **keys))


def quadratic(rng, n):
    root, c, constant = rng.normal(size=(2 * n, n)), rng.normal(size=n), rng.choice([0, 1e6])
    Q = root.T @ root / n
    functions = (lambda x: x @ Q @ x / 2 + c @ x + constant, lambda x: Q @ x + c)
    return Twins(*functions, n, *ends(Q), lambda **keys: Problem.quadratic(Q, c, constant=constant, **keys))


def logistic(rng, n):
    A, ridge = rng.normal(size=(30, n)), 0.05
    labels = np.where(A[:, 0] + rng.normal(size=30) > 0, 1.0, -1.0)
    return Twins(
        lambda x: np.logaddexp(0, -labels * (A @ x)).mean() + ridge * x @ x / 2,
        lambda x: ridge * x - A.T @ (labels * expit(-labels * (A @ x))) / 30,
        n,
        ends(A.T @ A)[0] / 120 + ridge,
        ridge,
        lambda **keys: Problem.logistic(A, labels, ridge=ridge, **keys),
    )


def soft_maximum(rng, n):
    A = 3 * rng.normal(size=(12, n))
    functions = (lambda x: logsumexp(A @ x) + x @ x / 4, lambda x: A.T @ softmax(A @ x) + x / 2)
    return Twins(*functions, n, ends(A.T @ A)[0] + 0.5, 0.5)


def simplices(n):
    own = Polytope(lambda g: np.eye(n)[g.argmin()], 2)
    return [{"domain": "simplex"}, {"domain": "simplex-product", "blocks": 1}, {"atoms": np.eye(n)}, {"domain": own}]


def balls(n, r=0.75):
    atoms = r * np.vstack([np.eye(n), -np.eye(n)])
    return [{"domain": "l1-ball", "radius": r}, {"domain": "k-sparse", "k": 1, "radius": r}, {"atoms": atoms}]


def cubes(n, r=0.25):
    return [{"domain": "cube", "radius": r}, {"domain": "k-sparse", "k": n, "radius": r}]


def start(keys, vertex):
    """The keywords of a run from a vertex. A user's polytope takes no x0, so it has no such run."""
    if isinstance(keys.get("domain"), Polytope):
        return None
    return {"x0": 1.0 * (keys["atoms"] == vertex).all(axis=1) if "atoms" in keys else vertex}


def posed(seed):
    """The twins, a vertex, and each way to pose them with its keys."""
    rng = np.random.default_rng([4, seed])
    n = int(rng.integers(3, 9))
    twins = [least_squares, quadratic, logistic, soft_maximum][seed % 4](rng, n)
    domains = [simplices, balls, cubes][seed % 3](n)
    vertex = twins.own(1, **domains[0]).best_vertex(rng.normal(size=n))
    ways = [(twins.built_in(**keys), keys) for keys in domains if twins.built_in]
    return twins, vertex, ways + [(twins.own(factor, **keys), keys) for keys in domains for factor in LOOSENESS]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_answer_is_the_same_however_the_problem_is_posed(seed):
    twins, _, ways = posed(seed)
    first = ways[0][0]
    solution = first.solve().x
    for problem, _ in ways:
        answer = problem.solve()
        y = answer.x if answer.point is None else answer.point
        gradient = twins.gradient(y)
        assert (answer.status, answer.local) == ("converged", False), problem
        assert gradient @ (y - first.best_vertex(gradient)) < 1e-8 * twins.lipschitz, problem
        assert np.allclose(y, solution, rtol=0, atol=1e-6), problem
    if seed % 3:
        keys = {key: value for key, value in ways[0][1].items() if key != "radius"}
        make = twins.built_in or (lambda **keys: twins.own(1e30, **keys))
        for radius, answer in zip([3, 0.1, 0.75], make(**keys).path(radius=[3, 0.1, 0.75]), strict=True):
            assert answer.status == "converged"
            assert np.allclose(answer.x, twins.own(1, radius=radius, **keys).solve().x, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_steps_have_one_m_and_nothing_true_is_violated(seed):
    _, vertex, ways = posed(seed)
    method = ["away", "away", "pairwise", "blended-pairwise", "projected-gradient"][seed % 5]
    counts = {}
    for problem, keys in ways:
        # On a hull the weights are projected, which is another method.
        if (given := start(keys, vertex)) is None or (method == "projected-gradient" and "atoms" in keys):
            continue
        outcome = problem.check(method, "exact", **given)
        assert "violated" not in outcome.verdicts.values(), (problem, outcome)
        assert (outcome.evidence == "certified") == (outcome.reason is None), (problem, outcome)
        assert "contradicts" not in (outcome.reason or ""), (problem, outcome)
        # An exact pairwise step leaves its two vertices tied, and each polytope numbers its vertices in its own way.
        counts.setdefault(keys.get("domain") if "pairwise" in method else None, set()).add(outcome.identified_at)
    assert all(len(found) == 1 and None not in found for found in counts.values()), counts


@pytest.mark.parametrize("seed", SEEDS)
def test_a_users_function_gets_the_verdicts_of_its_built_in_twin(seed):
    twins, vertex, ways = posed(seed)
    keys, step = ways[0][1], ["short", "exact", "armijo", "adaptive"][seed // 4 % 4]
    own = twins.own(1, **keys).check(step=step, x0=vertex)
    assert own.evidence == "certified" and "violated" not in own.verdicts.values(), own
    if twins.built_in:
        theirs = ways[0][0].check(step=step, x0=vertex).verdicts
        # These rest on no constant that the two may differ in, and apply to every run that takes a step.
        for check in ["step-rule", "entry-bound", "finite-identification", "strongly-convex-bound", "polytope-bound"]:
            assert own.verdicts[check] == theirs[check], (check, own)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_a_likelihood_with_a_vast_l_is_solved_and_has_the_m_of_numpy(seed):
    rng = np.random.default_rng([5, seed])
    width = rng.choice([1.0, 0.6, 0.42])
    K = np.exp(-(((rng.uniform(-3, 3, 12)[:, None] - np.linspace(-3, 3, 7)) / width) ** 2) / 2)
    twins = Twins(lambda x: -np.log(K @ x).sum(), lambda x: -K.T @ (1 / (K @ x)), 7, 0, 0)
    twins.lipschitz = np.linalg.norm(K / K.min(1)[:, None], 2) ** 2
    x, supports = np.full(7, 1 / 7), []
    while (g := twins.gradient(x)) @ x - g.min() > 1e-11:
        supports.append(x > 0)
        x = exact_away_step(twins.gradient, x, g)
    m = max((k + 1 for k, support in enumerate(supports) if support[x == 0].any()), default=0)
    for keys in simplices(7):
        for problem in (twins.own(factor, **keys) for factor in [1, 1e30]):
            answer = problem.solve()
            assert answer.status == "converged" and abs(answer.objective - twins.value(x)) < 1e-8, problem
            if not isinstance(keys.get("domain"), Polytope):
                assert problem.check(step="exact").identified_at == m, problem


def exact_away_step(gradient, x, g):
    away, toward = np.where(x > 0, g, -np.inf).argmax(), g.argmin()
    end = np.eye(len(x))[toward]
    if g[away] - g @ x > g @ x - g[toward]:
        end = np.where(np.arange(len(x)) == away, 0, x)
        end /= end.sum()
    low, high = 0.0, 1.0
    if gradient(end) @ (end - x) <= 0:
        return end
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (middle, high) if gradient(x + middle * (end - x)) @ (end - x) < 0 else (low, middle)
    return x + low * (end - x)
