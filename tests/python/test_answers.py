"""A user's own functions on which an answer, a verdict or a reason can go wrong. The right values come from closed
forms, from the gap in NumPy, and for the mixture from SciPy.
"""

import numpy as np
import pytest

import awaystep
from awaystep import Face, Polytope, Problem

C = np.array([-0.9, -0.5, 0.3])


def test_mixture_weights_with_a_true_l_of_6e15():
    K = np.exp(-((np.array([-3, -1.5, 0, 0.2, 3])[:, None] - np.linspace(-3, 3, 7)) ** 2) / 2)
    L = np.linalg.norm(K / K.min(1)[:, None], 2) ** 2
    problem = Problem(lambda x: -np.log(K @ x).sum(), lambda x: -K.T @ (1 / (K @ x)), 7, L, 0)
    answer = problem.solve()
    assert (answer.status, round(answer.objective, 7)) == ("converged", 5.3306214) and answer.error_bound < 1e-9
    assert problem.check(step="exact").identified_at == 25


@pytest.mark.parametrize("L", [1, 1e9, 1e15, 1e90, 1e300])
def test_the_readmes_quadratic_has_one_answer_and_one_m_for_every_valid_l(L):
    problem = Problem(lambda x: x @ x / 2 + C @ x, lambda x: x + C, 3, L, 1)
    answer, outcome = problem.solve(), problem.check(step="exact")
    assert answer.status == "converged" and np.allclose(answer.x, [0.7, 0.3, 0], rtol=0, atol=1e-12)
    assert outcome.identified_at == 1
    assert outcome.evidence == "certified" if L == 1 else outcome.evidence == "certified" or " L " in outcome.reason


@pytest.mark.parametrize("spread", [1, 8])
def test_a_smoothed_entropy_has_the_softmax_for_its_answer(spread):
    c, eps = spread * np.arange(4.0), 1e-20
    problem = Problem(lambda x: (x + eps) @ np.log(x + eps) + c @ x, lambda x: np.log(x + eps) + 1 + c, 4, 1e20, 0.99)
    answer = problem.solve()
    assert answer.status == "converged" and abs(answer.objective + np.log(np.exp(-c).sum())) < 1e-12
    assert np.allclose(answer.x, np.exp(-c) / np.exp(-c).sum(), rtol=1e-5, atol=0)


def test_a_close_fit_violates_no_rate():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        A = rng.normal(size=(30, 9))
        b = (A[:, 0] + A[:, 1]) / 2 + 1e-3 * rng.normal(size=30)
        mu, *_, L = np.linalg.eigvalsh(A.T @ A)
        functions = (lambda x, A=A, b=b: ((A @ x - b) ** 2).sum() / 2, lambda x, A=A, b=b: A.T @ (A @ x - b))
        verdicts = Problem(*functions, 9, 1.01 * L, 0.99 * mu).check().verdicts
        assert verdicts["linear-rate"] == "holds" and "violated" not in verdicts.values(), seed


@pytest.mark.parametrize("step", ["short", "exact", "armijo", "adaptive"])
def test_a_constant_that_cancels_in_the_value_contradicts_nothing(step):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        A = rng.normal(size=(25, 7))
        b = 0.7 * A[:, 0] + 0.3 * A[:, 1] + 1e-6 * rng.normal(size=25)
        mu, *_, L = np.linalg.eigvalsh(A.T @ A)

        def value(x, A=A, b=b):
            return ((((A @ x - b) ** 2).sum() + 1e9) - 1e9) / 2

        outcome = Problem(value, lambda x, A=A, b=b: A.T @ (A @ x - b), 7, 1.01 * L, 0.99 * mu).check(step=step)
        assert "violated" not in outcome.verdicts.values() and outcome.evidence == "certified", (seed, outcome)


def test_a_function_that_is_only_convex_is_told_so():
    R = np.array([[1.5, 0.7, 0.8], [0.7, 1.4, 0.8], [1.0, 1.1, 0.9]])
    convex, strongly = (
        Problem(lambda x: -np.log(R @ x).sum(), lambda x: -R.T @ (1 / (R @ x)), 3, 5, mu).check(step="exact")
        for mu in [0, 1e-3]
    )
    assert (convex.identified_at, convex.evidence) == (1, "observed") and "not strongly convex" in convex.reason
    assert (strongly.identified_at, strongly.evidence, strongly.reason) == (1, "certified", None)


def test_a_run_that_rounding_stops_short_of_a_certificate_says_so():
    def face(x, gradient, tolerance):
        free, vertex = (tolerance < x) & (x < 1 - tolerance), 1.0 * (x >= 1 - tolerance)
        return Face(vertex, np.eye(3)[free], min((gradient * (1 - 2 * vertex))[~free], default=np.inf))

    # The third coordinate has the multiplier 1e-9, and with no facial distance the certificate needs h below 1e-19.
    box = Polytope(lambda g: 1.0 * (g < 0), 3, face=face)
    outcome = Problem.quadratic([[2, 1, 0], [1, 2, 0], [0, 0, 1]], [-1.1, -1.3, 1e-9], domain=box).check()
    assert (outcome.status, outcome.evidence) == ("stationary", "observed")
    assert "rounding error stopped the run" in outcome.reason
    assert outcome.checks.set_index("check").note["finite-identification"] == outcome.reason


def test_every_m_that_is_only_observed_has_its_reason():
    def stay(problem, x):
        while True:
            yield np.array([0.7, 0.3, 0])

    problem = Problem.quadratic(np.eye(3), C)
    cases = {
        "of your own": problem.check(stay),
        "no `rho`": problem.check(step=lambda problem, step: min(step.cap, step.slope / step.squared_norm)),
        "lazy open-loop": problem.check(step="open-loop", lazy=True, max_iterations=500),
        "ran out": problem.check(step="open-loop", x0=[1, 0, 0], max_iterations=2),
    }
    for words, outcome in cases.items():
        assert outcome.evidence == "observed" and words in outcome.reason, outcome


@pytest.mark.parametrize("L", [50, 1e30])
def test_a_loose_l_does_not_hide_a_false_modulus(L):
    well = Problem(lambda x: ((x * x - 1) ** 2).sum(), lambda x: 4 * x * (x * x - 1), 2, L, 20, domain="cube", radius=2)
    with pytest.warns(awaystep.Notice, match="curvature"):
        assert well.solve().local
    unsaid = Problem(well.value, well.gradient, 2, L, domain="cube", radius=2)
    with pytest.warns(awaystep.Notice, match="curvature"):
        assert unsaid.solve(assume_convex=True).local
    assert "contradicts" in well.check(step="exact", x0=[0.3, 2]).reason


@pytest.mark.parametrize("domain", ["simplex", "simplex-product", "birkhoff", "own"])
@pytest.mark.parametrize("huge", [1e9, 1e18])
def test_huge_costs_in_a_users_function_or_on_a_users_polytope_hide_nothing(domain, huge):
    P, c = np.array([0.9, 0.5, 0.3, 0.2, 0.6, 0.1, 0.3, 0.2, 0.5]), np.r_[huge, np.zeros(8)]
    keys = {"blocks": 3} if domain == "simplex-product" else {}
    keys["domain"] = Polytope(lambda g: 1.0 * (g < 0), 9) if domain == "own" else domain
    problem = Problem(lambda x: (x - P) @ (x - P) / 2 + c @ x, lambda x: x - P + c, 9, 1, 1, **keys)
    # A cost of 100 forbids the first entry as well, and leaves the gap all its digits.
    for answer in [problem.solve(), Problem.quadratic(np.eye(9), c - P, **keys).solve()]:
        gradient = answer.x - P + c.clip(0, 100)
        assert answer.status == "converged" and answer.x[0] == 0
        assert gradient @ (answer.x - problem.best_vertex(gradient)) < 1e-9
