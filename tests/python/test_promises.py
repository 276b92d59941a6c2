"""A Python method that promises Frank-Wolfe steps."""

import itertools
import re

import numpy as np
import pytest
from support import distance_to, planted, project, projected_gradient, sweep

import awaystep
from awaystep import Face, Method, Notice, Polytope, Problem


def pairwise(problem, x):
    """Short pairwise steps on the simplex."""
    while True:
        g = problem.gradient(x)
        toward, away = g.argmin(), np.where(x > 0, g, -np.inf).argmax()
        weight = min(x[away], (g[away] - g[toward]) / (2 * problem.lipschitz))
        x[away] -= weight
        x[toward] += weight
        yield x


def pairwise_on_atoms(problem, x):
    """The same on any polytope, from a vertex."""
    weights = {tuple(x): 1.0}
    while True:
        g = problem.gradient(x)
        toward, away = tuple(problem.best_vertex(g)), max(weights, key=lambda atom: g @ atom)
        d = np.subtract(toward, away)
        weight = min(weights[away], max(0, -g @ d) / (problem.lipschitz * (d @ d))) if d.any() else 0
        weights[away] -= weight
        weights[toward] = weights.get(toward, 0) + weight
        weights = {atom: share for atom, share in weights.items() if share > 0}
        yield (x := np.average(list(weights), axis=0, weights=list(weights.values())))


def promised(function, **more):
    return Method(function, promise="frank-wolfe", **more)


def except_at(step, point):
    def method(problem, x):
        honest = pairwise(problem, x)
        yield from itertools.islice(honest, step)
        yield from itertools.chain([point], pairwise(problem, np.array(point, float)))

    return promised(method)


def test_a_copy_of_pairwise_steps_gets_the_built_in_m_certified():
    for seed in range(30):
        problem = Problem.quadratic(*planted(np.random.default_rng(seed), 15)[:2])
        ours, theirs, plain = (
            problem.check(method, start="random", seed=seed) for method in ["pairwise", promised(pairwise), pairwise]
        )
        assert (theirs.evidence, plain.evidence) == ("certified", "observed")
        assert theirs.identified_at == ours.identified_at == plain.identified_at
        assert theirs.checks.set_index("check").note["multiplier-drift"].endswith("the method as declared")


@pytest.mark.parametrize(
    "domain",
    [
        {"domain": "l1-ball"},
        {"domain": "cube", "radius": 0.7},
        {"domain": "simplex-product", "blocks": 3},
        {"domain": "birkhoff"},
        {"domain": "k-sparse", "k": 3},
    ],
)
def test_a_promise_is_tested_and_certified_on_each_polytope(domain):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        root = rng.normal(size=(9, 9)) / 3
        problem = Problem.quadratic(root.T @ root + np.eye(9), 2 * rng.normal(size=9), **domain)
        # An average of vertices misses the cube's bounds by rounding, which would count as leaving the face.
        kept = problem.check(promised(pairwise_on_atoms, zero_below=1e-14), start="vertex", seed=seed)
        assert kept.evidence == "certified", kept.reason


def own_simplex():
    def face(point, gradient, tolerance):
        used, unit = np.flatnonzero(point > tolerance), np.eye(len(point))
        delta = np.delete(gradient, used).min(initial=np.inf) - gradient[used[0]]
        return Face(unit[used[0]], unit[used[1:]] - unit[used[0]], delta)

    return Polytope(lambda g: np.eye(4)[g.argmin()], 2, project=project, face=face)


@pytest.mark.parametrize("domain", ["simplex", own_simplex()])
def test_a_broken_promise_names_its_step(domain):
    # From the last vertex the first step leads to (0.9, 0, 0, 0.1), where the toward vertex is the second.
    problem, start = distance_to(domain=domain), {"x0": [0, 0, 0, 1]}
    assert problem.check(promised(pairwise), **start).evidence == "certified"
    for method, why in [
        (except_at(1, [0.7, 0.29, 0.01, 0]), "step 1 .*adds a vertex other than the toward vertex"),
        (except_at(1, [0.5, 0, 0, 0.5]), "step 1 .*raises f"),
        (promised(projected_gradient), "step 0 .*adds a vertex other than the toward vertex"),
    ]:
        outcome = problem.check(method, **start)
        assert outcome.evidence == "observed"
        assert re.match(why, outcome.reason), outcome.reason


def test_a_claim_on_m_holds_only_with_the_promise_which_is_part_of_the_key():
    claims = [{"name": "loose", "holds": "identified_at <= 1000"}, {"name": "tight", "holds": "identified_at <= 1"}]
    spec = sweep(method="mine") | {"claim": claims}

    def run(method):
        results = awaystep.run(spec, methods={"mine": method})
        verdicts = [set(results.checks[results.checks.check == name].verdict) for name in ["loose", "tight"]]
        return results, verdicts

    with pytest.warns(Notice, match="no run decided the claim `loose`"):
        plain, verdicts = run(Method(pairwise, version=1))
    assert (plain.computed, verdicts) == (3, [{"inconclusive"}, {"violated"}])
    declared, verdicts = run(promised(pairwise, version=1))
    assert (declared.computed, verdicts) == (3, [{"holds"}, {"violated"}])
    assert declared.checks.query("check == 'loose'").note.str.endswith("the method as declared").all()
    assert set(declared.runs.rests_on) == {"the method as declared"}
    assert run(promised(pairwise, version=1))[0].computed == 0


def test_the_specs_step_rule_does_not_touch_a_generator():
    assert distance_to().check(promised(pairwise), "open-loop").evidence == "certified"


def test_a_method_that_stalls_before_a_certificate_ends():
    # With so loose an L no certificate can come, and the generator would go on for ever.
    def exact(problem, x):
        return pairwise(distance_to(), x)

    outcome = distance_to(lipschitz=1e12).check(promised(exact))
    assert outcome.evidence == "observed" and outcome.iterations < 1000


@pytest.mark.parametrize("promise", ["descent", "", True, ["frank-wolfe"]])
def test_an_unknown_promise_is_refused(promise):
    with pytest.raises(ValueError, match='`promise` must be "frank-wolfe" or None'):
        distance_to().check(Method(pairwise, promise=promise))
