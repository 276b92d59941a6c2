"""An objective, a polytope, a method and a step rule that are Python functions."""

import gc
import itertools
import traceback
import weakref

import numpy as np
import pytest
from scipy.optimize import brentq
from support import P, X, distance_to, planted, project, projected_gradient, short_step

from awaystep import Face, Method, Notice, Polytope, Problem, StepRule


def quadratic(seed=0, n=15):
    return Problem.quadratic(*planted(np.random.default_rng(seed), n)[:2])


def test_an_own_objective_is_solved_and_certified():
    problem = distance_to(names="abcd")
    answer, outcome = problem.solve(), problem.check(method="pairwise")
    assert answer.x == pytest.approx(X) and answer.support == ["a", "b"] and not answer.local
    assert outcome.evidence == "certified" and outcome.delta_min == pytest.approx(0.1)
    decided = outcome.checks[outcome.checks.verdict == "holds"]
    assert len(decided) >= 2 and decided.note.str.endswith("L and mu as declared").all()
    assert answer.rests_on == outcome.rests_on == "L and mu as declared"


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", ["away", "pairwise", "projected-gradient"])
def test_an_own_objective_gets_the_m_of_the_same_built_in_one(method, seed):
    Q, c, _ = planted(np.random.default_rng(seed), 15)
    lipschitz = 1.01 * np.linalg.eigvalsh(Q)[-1]
    own = Problem(lambda x: x @ Q @ x / 2 + c @ x, lambda x: Q @ x + c, 15, lipschitz, 1.0).check(method)
    built_in = Problem.quadratic(Q, c, lipschitz=lipschitz).check(method)
    assert (own.identified_at, own.evidence) == (built_in.identified_at, "certified")


def test_an_objective_that_is_not_defined_below_zero_is_solved():
    # At the minimiser 2.5 x^1.5 + x + c is level on the support.
    c = np.array([0, 0.5, 1, 4, 5.0])

    def weights(level):
        return np.array([brentq(lambda x, t=t: 2.5 * x**1.5 + x - t, 0, 9) if t > 0 else 0 for t in level - c])

    expected = weights(brentq(lambda level: weights(level).sum() - 1, 0, 9))
    problem = Problem(lambda x: (x**2.5).sum() + x @ x / 2 + c @ x, lambda x: 2.5 * x**1.5 + x + c, 5, 4.75, 1)
    assert problem.solve().x == pytest.approx(expected, abs=1e-7)
    for method, step in itertools.product(["away", "pairwise", "fully-corrective"], ["short", "exact", "armijo"]):
        outcome = problem.check(method, step)
        assert (outcome.evidence, outcome.face_size) == ("certified", 3)


def test_what_is_not_declared_is_not_claimed():
    unknown, convex = distance_to(strong_convexity=None), distance_to(strong_convexity=0)
    assert unknown.solve().local and not convex.solve().local
    assert unknown.check().evidence == convex.check().evidence == "observed"


@pytest.mark.parametrize(
    "wrong",
    [
        {"lipschitz": 0.5, "strong_convexity": 0.5},
        {"lipschitz": 3, "strong_convexity": 2},
        {"value": lambda x: (x - P) @ (x - P)},
    ],
)
def test_a_false_constant_or_gradient_gets_no_verdict(wrong):
    problem = distance_to(**wrong)
    outcome = problem.check(max_iterations=1000)
    assert outcome.evidence != "certified" and "contradicts the declared" in outcome.reason
    assert not {"holds", "violated"} & set(outcome.verdicts.values())
    with pytest.warns(Notice, match="f has the curvature"):
        answer = problem.solve()
    assert answer.local and answer.error_bound is None


def test_a_function_with_an_l_may_not_be_infinite_in_the_polytope():
    problem = distance_to(value=lambda x: np.inf if x.max() > 0.9 else (x - P) @ (x - P) / 2)
    outcome = problem.check()
    assert outcome.evidence == "observed" and "contradicts the declared" in outcome.reason
    assert problem.solve().x == pytest.approx(X)


def test_a_function_whose_data_change_is_solved_afresh():
    p = P.copy()
    problem = distance_to(p)
    assert problem.check().solution == pytest.approx(X)
    p[:] = P[::-1]
    assert problem.check().solution == pytest.approx(X[::-1])


def hypersimplex(**changes):
    """{x in [0, 1]⁵ : Σx = 2}, on which the projection of (1.5, 1, 0.5, 0.1, −0.4) is (1, 0.75, 0.25, 0, 0)."""

    def vertex(order):
        return np.isin(range(5), order[:2])

    def face(x, gradient, tolerance):
        group = (x < 1 - tolerance).astype(int) + (x <= tolerance)
        swaps = (gradient[None, :] - gradient[:, None])[group[:, None] < group[None, :]]
        free = np.eye(5)[group == 1]
        return Face(vertex(np.argsort(group, kind="stable")), free[1:] - free[:1], swaps.min(initial=np.inf))

    def nearest(p):
        return np.clip(p - brentq(lambda t: np.clip(p - t, 0, 1).sum() - 2, p.min() - 1, p.max(), xtol=1e-16), 0, 1)

    given = {"best_vertex": lambda g: vertex(np.argsort(g)), "squared_diameter": 4, "face": face, "project": nearest}
    return Problem.quadratic(np.eye(5), [-1.5, -1, -0.5, -0.1, 0.4], domain=Polytope(**given | changes))


def test_an_own_polytope_is_solved_and_certified():
    for problem in hypersimplex(), hypersimplex(face=None, project=None):
        assert problem.solve().x == pytest.approx([1, 0.75, 0.25, 0, 0], abs=1e-8)
    outcome = hypersimplex().check()
    assert (outcome.evidence, outcome.rests_on) == ("certified", "the polytope as declared")
    assert outcome.delta_min == pytest.approx(0.15)
    assert hypersimplex().check("projected-gradient", x0=[0, 0, 0, 1, 1]).identified_at == 1
    assert hypersimplex(face=None).check().evidence == "observed"


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"best_vertex": lambda g: np.isin(range(5), np.argsort(-g)[:2])}, "`best_vertex`, at .*return the least"),
        ({"best_vertex": lambda g: np.eye(5)[g.argmin()]}, "`best_vertex`, at .*not in the polytope"),
        ({"best_vertex": lambda g: g.argmin()}, r"`best_vertex`, at iteration 0.*shape \(\)"),
        ({"squared_diameter": 2}, "`squared_diameter` is 2"),
        ({"project": lambda p: p * np.nan}, "`project`, at iteration 0.*NaN"),
        ({"face": lambda *_: Face([1, 1, 0, 0, 0], [1, -1, 0, 0, 0], 1)}, "`face`, at .*`directions`"),
    ],
)
def test_a_wrong_polytope_is_named(wrong, message):
    with pytest.raises(ValueError, match=message):
        hypersimplex(**wrong).check()


def test_a_point_outside_an_own_polytope_is_refused_without_a_projection():
    def unconstrained(problem, x):
        while True:
            yield (x := x - 0.5 * problem.gradient(x))

    with pytest.raises(ValueError, match="`unconstrained.*at iteration .*not in the polytope"):
        hypersimplex(project=None).check(unconstrained)
    with pytest.raises(ValueError, match="needs `project`"):
        hypersimplex(project=None).check("projected-gradient")


def test_an_own_method_is_observed_and_its_calls_are_counted():
    def twice(problem, x):
        while True:
            problem.value(x)
            middle = problem.project(x - problem.gradient(x) / problem.lipschitz)
            yield (x := problem.project(middle - problem.gradient(middle) / problem.lipschitz))

    single, double = quadratic().check("projected-gradient"), quadratic().check(twice)
    assert (double.identified_at, double.evidence) == (-(-single.identified_at // 2), "observed")
    assert double.measured["gradient_calls"] == 1 + 2 * double.iterations
    assert double.measured["oracle_calls"] == 2 * double.iterations
    assert {name for name, verdict in double.verdicts.items() if verdict == "holds"} == {"multiplier-drift"}


def test_a_method_that_ends_early_has_no_m():
    outcome = distance_to().check(lambda problem, x: [[0, 0, 0.5, 0.5], [0, 0, 1, 0]])
    assert (outcome.iterations, outcome.identified_at, outcome.status) == (2, None, "iteration-limit")


def test_residues_are_zero_only_if_the_user_says_so():
    def mirror_descent(problem, x):
        while True:
            x = x * np.exp(-problem.gradient(x))
            yield (x := x / x.sum())

    own = mirror_descent(distance_to(), np.full(4, 0.25))
    expected = next(k for k, x in enumerate(own, 1) if x[2:].max() <= 1e-9)
    assert distance_to().check(Method(mirror_descent, zero_below=1e-9)).identified_at == expected
    assert distance_to().check(mirror_descent, max_iterations=2 * expected).identified_at is None


def test_a_random_method_must_repeat_itself_where_the_run_is_made_twice():
    def noisy(problem, x, rng=None):
        rng = rng or np.random.default_rng(problem.seed)
        while True:
            yield (x := project(x - rng.uniform(0.1, 0.3) * problem.gradient(x)))

    problem, shared = Problem.quadratic(-np.diag([1.0, 3, 2])), np.random.default_rng(0)
    assert problem.check(noisy).solution.tolist() == [0, 1, 0]
    with pytest.raises(ValueError, match="at iteration 1: it answers differently"):
        problem.check(lambda problem, x: noisy(problem, x, shared))


@pytest.mark.parametrize("method", ["away", "pairwise", "blended-pairwise"])
def test_an_own_short_step_gets_the_m_of_the_built_in_one(method):
    for seed in range(5):
        built_in, plain = quadratic(seed).check(method), quadratic(seed).check(method, short_step)
        declared = quadratic(seed).check(method, StepRule(short_step, rho=0.5))
        assert plain.identified_at == declared.identified_at == built_in.identified_at
        assert (plain.evidence, declared.evidence) == ("observed", "certified")
        check = "entry-bound" if method == "away" else "pairwise-entry-bound"
        assert (plain.verdicts[check], declared.verdicts[check]) == ("not-applicable", "holds")
        assert declared.checks.set_index("check").note[check].endswith("the step rule as declared")


@pytest.mark.parametrize("method", ["away", "pairwise"])
@pytest.mark.parametrize("domain", ["simplex", "l1-ball", "cube", "birkhoff"])
def test_a_step_is_what_it_says(method, domain):
    Q, c, _ = planted(np.random.default_rng(1), 9)

    def rule(problem, step):
        assert step.x == pytest.approx(step.memory.get("next", step.x), abs=1e-12)
        assert step.slope == pytest.approx(-(Q @ step.x + c) @ step.direction, abs=1e-12)
        assert step.squared_norm == pytest.approx(step.direction @ step.direction)
        assert step.iteration == step.memory.get("count", 0)
        length = short_step(problem, step)
        step.memory.update(next=step.x + length * step.direction, count=step.iteration + 1)
        return length

    assert Problem.quadratic(Q, c, domain=domain).check(method, rule, max_iterations=30).iterations > 5


def test_a_rule_that_breaks_its_word_is_violated_and_certifies_nothing():
    def timid(problem, step):
        return min(step.cap, step.slope / (2 * problem.lipschitz * step.squared_norm))

    broken = quadratic().check(step=StepRule(timid, rho=0.5))
    assert (broken.verdicts["step-rule"], broken.verdicts["entry-bound"]) == ("violated", "not-applicable")
    assert broken.evidence != "certified"
    kept = quadratic().check(step=StepRule(timid, rho=0.5, factor=2))
    assert kept.verdicts["entry-bound"] == "holds" and kept.lipschitz == 2 * broken.lipschitz


class Mine(Exception):
    pass


def failing(function, at, failure):
    """The function, but for its call with this number."""
    calls = itertools.count(1)

    def deep_in_my_code(*arguments):
        return failure() if next(calls) == at else function(*arguments)

    return deep_in_my_code


def stepping(failure):
    def mine(problem, x):
        steps = failing(projected_gradient(problem, x).__next__, 3, failure)
        while True:
            yield steps()

    return mine


CALLERS = {
    "value": lambda failure: distance_to(value=failing(lambda x: (x - P) @ (x - P) / 2, 2, failure)).check(),
    "gradient": lambda failure: distance_to(gradient=failing(lambda x: x - P, 3, failure)).solve(),
    "best_vertex": lambda failure: hypersimplex(best_vertex=failing(hypersimplex().best_vertex, 6, failure)).check(),
    "the method": lambda failure: quadratic().check(stepping(failure)),
    "the step rule": lambda failure: quadratic().check(step=failing(short_step, 4, failure)),
}


@pytest.mark.parametrize("error", [Mine("own"), KeyboardInterrupt(), SystemExit(3), MemoryError(), ValueError("own")])
@pytest.mark.parametrize("caller", CALLERS)
def test_an_exception_comes_back_as_itself_with_its_traceback(caller, error, capfd):
    def failure():
        raise error

    with pytest.raises(type(error)) as caught:
        CALLERS[caller](failure)
    assert caught.value is error and "deep_in_my_code" in "".join(traceback.format_tb(caught.tb))
    assert capfd.readouterr() == ("", "")
    error.__traceback__ = None
    assert distance_to().solve().support == [0, 1]


@pytest.mark.parametrize(
    ("kind", "value"),
    [(ValueError, np.nan), (ValueError, [np.inf] * 4), (ValueError, np.ones((4, 1))), (TypeError, None)]
    + [(TypeError, "text"), (TypeError, 1j), (TypeError, object())],
)
@pytest.mark.parametrize("caller", CALLERS)
def test_a_bad_return_names_the_function_and_the_iteration(caller, kind, value):
    if caller == "gradient" and isinstance(value, list):
        # A gradient may be infinite, as at the edge of f's domain.
        value = [np.nan] * 4
    with pytest.raises(kind, match=rf"^`?{caller}.*, at iteration \d+.*: it returned"):
        CALLERS[caller](lambda: value)


def test_the_iteration_that_is_named_is_the_right_one():
    with pytest.raises(ValueError, match=r"the method `mine\(\)`, at iteration 3: the sum of .* not in the simplex"):
        quadratic().check(stepping(lambda: np.ones(15)))
    with pytest.raises(ValueError, match=r"at iteration 3: it returned 1000.0; a length must lie between 0 and `cap`"):
        quadratic().check(step=failing(short_step, 4, lambda: 1e3))
    problem = distance_to(gradient=lambda x: x - P if x[2] != 0.125 else x * np.nan)
    with pytest.raises(ValueError, match="`gradient`, at iteration 2: it returned NaN at index 0"):
        problem.check(lambda problem, x: [[0.5, 0, 0.5, 0], [0.875, 0, 0.125, 0], X])


def test_common_slips_are_explained():
    with pytest.raises(TypeError, match="it must `yield`"):
        distance_to().check(lambda problem, x: project(x))
    with pytest.raises(TypeError, match="compute in float64"):
        distance_to(gradient=lambda x: (x - P).astype("f4")).solve()
    with pytest.raises(TypeError, match="`gradient` must be a function"):
        distance_to(gradient=P)
    for wrong in [{"n": 0}, {"n": 10**12}, {"lipschitz": np.nan}, {"strong_convexity": 2}, {"names": "ab"}]:
        with pytest.raises(ValueError):
            distance_to(**wrong)
    with pytest.raises(ValueError, match="`projected-gradient` has not"):
        distance_to().check("projected-gradient", short_step)


def test_a_function_that_changes_or_keeps_its_arrays_corrupts_nothing():
    kept, buffer = [], np.zeros(4)

    def spoiling(function):
        def spoil(x):
            result = function(x)
            assert all((array == -7).all() for array in kept[-3:])
            x[:] = -7
            kept.append(x)
            return result

        return spoil

    def in_place(problem, x):
        while True:
            x[:] = project(x - problem.gradient(x) / 4)
            yield x

    def rule(problem, step):
        step.x[:], step.direction[:] = np.nan, np.nan
        return short_step(problem, step)

    value, gradient = (lambda x: (x - P) @ (x - P) / 2), (lambda x: np.subtract(x, P, out=buffer))
    rude, polite = (
        distance_to(value=spoiling(value), gradient=spoiling(gradient), lipschitz=4),
        distance_to(lipschitz=4),
    )
    assert rude.check().measured == polite.check().measured
    assert rude.check(in_place).measured == polite.check(projected_gradient).measured
    assert rude.check(step=rule).measured == polite.check(step=short_step).measured


def test_a_function_may_solve_a_problem_of_its_own_and_survive_its_failure():
    def by_solving(problem, x):
        while True:
            with pytest.raises(ZeroDivisionError):
                distance_to(value=lambda x: 1 / 0).solve()
            yield (x := Problem.quadratic(np.eye(15), problem.gradient(x) / problem.lipschitz - x).solve().x)

    assert quadratic().check(by_solving).identified_at == quadratic().check("projected-gradient").identified_at


def test_a_function_that_calls_its_own_problem_does_not_overflow_the_stack():
    problem = distance_to(gradient=lambda x: problem.check().x)
    with pytest.raises(RecursionError):
        problem.solve()


def test_a_problem_in_a_cycle_with_its_functions_is_collected():
    class Model:
        def __init__(self):
            self.problem = distance_to(value=lambda x: self.value(x))

        def value(self, x):
            return (x - P) @ (x - P) / 2

    model = Model()
    model.problem.check()
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None
