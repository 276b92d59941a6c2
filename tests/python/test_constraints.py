"""Polytopes of bounds and rows, judged by Clarabel, by lists of all vertices, and by posing one problem in two ways."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from polytopes import (
    as_rows,
    away_steps,
    by_clarabel,
    capped_portfolio,
    in_other_units,
    messy,
    minimiser,
    vertices,
)
from scipy import io, sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, minimize
from scipy.special import xlogy
from support import planted, shared

import awaystep
from awaystep import Problem

METHODS = ["away", "pairwise", "blended-pairwise", "projected-gradient", "fully-corrective"]


def posed(Q, c, keys):
    return Problem.quadratic(Q, c, domain="constraints", **keys)


def assert_optimal(answer, Q, c, keys):
    """The conditions of Karush, Kuhn and Tucker, with the answer's own multipliers."""
    x, given = answer.x, {key: np.array(values) for key, values in answer.multipliers.items()}
    assert (keys["lower"] <= x).all() and (x <= keys["upper"]).all()
    slack, missed = keys["b_ub"] - keys["A_ub"] @ x, keys["b_eq"] - keys["A_eq"] @ x
    assert slack.min(initial=0) > -1e-10 and np.abs(missed).max(initial=0) < 1e-10
    rows = keys["A_ub"].T @ given["A_ub"] + keys["A_eq"].T @ given["A_eq"]
    size = 1 + np.abs(np.concatenate(list(given.values()))).max()
    assert np.abs(Q @ x + c + rows - given["lower"] + given["upper"]).max() < 1e-8 * size
    for key, gaps in {"A_ub": slack, "lower": x - keys["lower"], "upper": keys["upper"] - x}.items():
        assert (given[key] >= 0).all() and (given[key][gaps > 1e-9] < 1e-8 * size).all()
    assert set(np.flatnonzero(slack < 1e-14)) <= set(answer.tight) <= set(np.flatnonzero(slack < 1e-9))


def test_a_thousand_messy_polytopes_agree_with_clarabel_in_any_units():
    # The last four have their minimum at 0, or a degenerate vertex with an ill-conditioned basis.
    for seed in [*range(1000), 1209, 1276, 2224, 2507]:
        Q, c, keys = messy(seed, 14 if seed % 10 else 60)
        minimum, answers = by_clarabel(Q, c, keys)[1], [posed(Q, c, keys).solve()]
        answers.append(posed(*in_other_units(Q, c, keys, seed)[:3]).solve())
        for answer in answers:
            assert answer.status == "converged" and not answer.local, seed
            assert answer.objective == pytest.approx(minimum, rel=1e-8, abs=1e-8), seed
        assert_optimal(answers[0], Q, c, keys)


def test_the_oracle_gives_the_best_vertex():
    for seed in range(200):
        Q, c, keys = messy(seed, 25)
        (A, b), E, vertex = as_rows(keys), keys["A_eq"], posed(Q, c, keys).best_vertex(c)
        assert c @ vertex == pytest.approx(linprog(c, A, b, E, keys["b_eq"], (None, None)).fun, abs=1e-8), seed
        assert (A @ vertex < b + 1e-12).all() and np.linalg.matrix_rank([*E, *A[A @ vertex > b - 1e-11]]) == len(c)


def test_no_face_and_no_certified_m_is_wrong_where_all_vertices_are_listed():
    seen = Counter()
    for seed in range(0, 600, 2):
        Q, c, keys = messy(seed, 4)
        listed, rng = vertices(keys), np.random.default_rng(seed)
        # Whole costs tie often, and others give steps that rounding does not decide.
        Q, c = Q + np.eye(len(c)), np.round(c) if seed % 4 else 3 * rng.normal(size=len(c))
        (solution, costs), points = minimiser(Q, c, listed), np.array(listed, dtype=float)
        face, first = set(np.flatnonzero(costs == 0)), costs.argmax()
        outcome = posed(Q, c, keys).check(step="exact", x0=points[first])
        assert "violated" not in outcome.verdicts.values(), seed
        seen[outcome.evidence] += 1
        if outcome.evidence != "certified":
            continue
        assert outcome.solution == pytest.approx(solution.astype(float), abs=1e-12), seed
        assert outcome.face_size in (None, len(face)), seed
        if outcome.delta_min is not None:
            assert outcome.delta_min == pytest.approx(float(min(costs[costs > 0])), rel=1e-6), seed
        used, is_undecided = away_steps(Q, c, points, first, outcome.identified_at + 300)
        off_face = [k for k, atoms in enumerate(used) if not atoms <= face]
        assert max(off_face, default=-1) < outcome.identified_at, seed
        assert is_undecided or max(off_face, default=-1) + 1 == outcome.identified_at, seed
        seen["counted"] += not is_undecided and outcome.identified_at > 1
        seen["ties"] += len(face) > 1 and len(listed) > len(face) and solution.tolist() in map(list, listed)
    assert seen["certified"] >= 285 and seen["counted"] >= 30 and seen["ties"] >= 1, seen


@pytest.mark.parametrize("with_dense_row", [False, True])
def test_generic_capped_portfolios_are_certified(with_dense_row):
    certified = 0
    for seed in range(40):
        Q, c, keys = capped_portfolio(seed)
        if with_dense_row:
            row = np.random.default_rng(seed).uniform(0, 2, len(c))
            keys |= {"A_ub": np.vstack([keys["A_ub"], row]), "b_ub": np.r_[keys["b_ub"], 0.9]}
        if seed % 3 == 0:
            # The budget and the first sector once more.
            keys = keys | {key: np.concatenate([keys[key], 2 * keys[key][:1]]) for key in keys if "_" in key}
        outcome = posed(Q, c, keys).check(step="exact")
        assert "violated" not in outcome.verdicts.values()
        assert outcome.objective == pytest.approx(by_clarabel(Q, c, keys)[1], rel=1e-8)
        certified += (outcome.evidence, outcome.verdicts["entry-bound"]) == ("certified", "holds")
    assert certified >= 38


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_a_built_in_polytope_and_its_rows_give_the_same_m(method, seed):
    n, sizes = 9, [2, 4, 3]
    Q, c = planted(rng := np.random.default_rng(seed), n)[0], rng.normal(size=n)
    blocks, rows = np.repeat(np.eye(3), sizes, axis=1), {"domain": "constraints", "lower": 0}
    twins = [
        ({}, rows | {"A_eq": 1, "b_eq": 1}, np.eye(n)[-1]),
        ({"domain": "cube", "radius": 0.2}, {"domain": "box", "lower": -0.2, "upper": 0.2}, np.full(n, 0.2)),
        (
            {"domain": "simplex-product", "block_sizes": sizes},
            rows | {"A_eq": blocks, "b_eq": 1},
            np.eye(n)[[1, 5, 8]].sum(0),
        ),
    ]
    for built_in, written, x0 in twins:
        # With one L the short steps are the same. Exact ones would leave ties, which rounding decides.
        first, second = (Problem.quadratic(Q, c, L=6, **keys).check(method, x0=x0) for keys in (built_in, written))
        assert first.evidence == second.evidence == "certified"
        assert first.solution == pytest.approx(second.solution, abs=1e-13)
        assert second.delta_min == pytest.approx(first.delta_min, rel=1e-6)
        assert first.identified_at == second.identified_at
        assert "violated" not in second.verdicts.values()


def test_objectives_that_are_not_quadratic_agree_with_scipy():
    rng = np.random.default_rng(0)
    A, labels, p = rng.normal(size=(60, 6)), rng.choice([-1.0, 1], 60), rng.normal(size=6)
    rows = [LinearConstraint([[1, 1, 1, 1, 1, 1], [1, -1, 0, 2, 0, 0]], [1, -np.inf], [1, 0.1]), Bounds(0, 0.3)]

    def own(value, gradient, **declared):
        return Problem(value, gradient, 6, constraints=rows, **declared)

    def log(x):
        return np.log(x, out=np.full(6, -np.inf), where=x > 0)

    problems = [
        Problem.logistic(A, labels, constraints=rows),
        Problem.lasso(A, A @ p, constraints=rows),
        own(lambda x: np.cosh(x - p).sum(), lambda x: np.sinh(x - p), lipschitz=5, strong_convexity=1),
        own(lambda x: (xlogy(x, x) + 2 * p * x).sum(), lambda x: log(x) + 1 + 2 * p, convex=True),
    ]
    for problem in problems:
        start = np.array([0.1, 0.25, 0.2, 0.1, 0.15, 0.2])
        apart = [LinearConstraint(rows[0].A[i], rows[0].lb[i], rows[0].ub[i]) for i in (0, 1)]
        found = minimize(problem.value, start, method="SLSQP", bounds=[(1e-12, 0.3)] * 6, constraints=apart, tol=1e-14)
        answer = problem.solve()
        assert answer.status == "converged" and answer.objective == pytest.approx(found.fun, rel=1e-9)
    assert [problem.check(step="exact").evidence for problem in problems[:3]] == ["certified"] * 3


def test_a_concave_objective_ends_on_the_best_vertex():
    for seed in range(0, 60, 2):
        Q, c, keys = messy(seed, 4)
        points, answer = np.array(vertices(keys), dtype=float), posed(-Q - np.eye(len(c)), c, keys).solve()
        values = points @ c - (points @ (Q + np.eye(len(c))) * points).sum(1) / 2
        assert answer.objective == pytest.approx(values.min(), abs=1e-10), seed


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"lower": 0, "upper": 0.3, "A_eq": 1, "b_eq": 1}, "empty.*`A_eq`.*upper bound"),
        (
            {"lower": -9, "upper": 9, "A_ub": [[1, 1, 0], [0, 0, 1], [-1, -1, 0]], "b_ub": [1, 5, -2]},
            "empty.*row 1 of `A_ub`.*row 3 of",
        ),
        ({"lower": [0, 2, 0], "upper": 1}, "variable 2.*2.*1"),
        ({"lower": 0, "A_eq": [1, -2, 0], "b_eq": 0, "upper": [None, None, 1]}, "unbounded"),
        ({"lower": 0, "upper": 1, "A_ub": [[1, 1]], "b_ub": [1]}, "`A_ub`.*2.*3"),
        ({"lower": 0, "upper": 1, "A_ub": [[1, 1, 1]], "b_ub": [1, 2]}, "`b_ub` has 2 entries; give it 1"),
        ({"lower": 0, "upper": 1, "A_ub": [[1, 1, 1]]}, "`b_ub`"),
        ({"lower": 0, "upper": [1, np.nan, 1]}, "upper: row 2.* is NaN"),
        ({"lower": 0, "upper": 1, "A_eq": [[1, np.inf, 1]], "b_eq": 1}, "A_eq"),
        ({"lower": 0, "upper": {"a": 1}}, "the variables have no names"),
    ],
)
def test_a_polytope_that_is_none_is_refused_with_its_cause(keys, message):
    with pytest.raises(ValueError, match=message) as refusal:
        posed(np.eye(3), np.zeros(3), keys)
    assert "row 2 of" not in str(refusal.value)


def test_caps_and_sectors_by_name_along_a_frontier():
    rng, names = np.random.default_rng(1), list("ABCDEFGH")
    returns = pd.DataFrame(rng.normal(0.01 * np.arange(8), 1, (300, 8)) * np.arange(1, 9) ** 0.3 / 100, columns=names)
    returns.index = pd.date_range("2020-01-01", periods=300)
    sectors, limits = {"early": ["C", "A", "B"], "late": ["H", "G"]}, {"late": 0.35, "early": 0.4}
    keys = {
        "lower": np.zeros(8),
        "upper": np.r_[0.15, 1, 1, 1, 1, 1, 1, 0.2],
        "A_eq": np.ones((1, 8)),
        "b_eq": np.ones(1),
    }
    keys |= {"A_ub": np.array([np.isin(names, row) for row in sectors.values()], float), "b_ub": np.array([0.4, 0.35])}
    frame = pd.DataFrame(keys["A_ub"], list(sectors), names)
    forms = [
        {"upper": {"H": 0.2, "A": 0.15}, "A_ub": sectors, "b_ub": limits},
        {"upper": pd.Series({"H": 0.2, "A": 0.15}), "A_ub": frame.iloc[:, ::-1], "b_ub": pd.Series(limits)},
        {"upper": keys["upper"], "A_ub": sparse.csc_array(keys["A_ub"]), "b_ub": [0.4, 0.35]},
    ]
    tradeoffs = [0, 0.01, 0.3]
    expected = [
        by_clarabel(1e4 * returns.cov().to_numpy(), -1e4 * t * returns.mean().to_numpy(), keys)[0] for t in tradeoffs
    ]
    paths = [Problem.portfolio(returns, values="returns", **form).path(tradeoff=tradeoffs) for form in forms]
    for path in paths:
        np.testing.assert_allclose(path.x, expected, atol=1e-8)
    tight = [list(frame.index[keys["A_ub"] @ x > keys["b_ub"] - 1e-8]) for x in expected]
    assert [answer.tight for answer in paths[0].answers] == tight and tight[0] == ["early"]
    with pytest.raises(ValueError, match="`AA` names no variable"):
        Problem.portfolio(returns, values="returns", upper={"AA": 0.1})


def test_a_promised_method_is_certified_on_rows():
    def fully(problem, x):
        while True:
            way = problem.best_vertex(g := problem.gradient(x)) - x
            yield (x := x + min(1, -(g @ way) / (way @ way + 1e-300)) * way)

    # The solution is the vertex (0.4, 0.4, 0.2, 0), which the first step reaches.
    keys = {"lower": 0, "upper": 0.4, "A_eq": 1, "b_eq": 1, "A_ub": [0, 0, 1, 1], "b_ub": 0.5}
    outcome = posed(np.eye(4), [-9, -8, -4, 0], keys).check(awaystep.Method(fully, promise="frank-wolfe"))
    assert (outcome.evidence, outcome.identified_at) == ("certified", 1)


MAROS_MESZAROS = {
    "CVXQP1_S": 11590.71812,
    "DUAL1": 0.03501296573,
    "DUALC1": 6155.250829,
    "DUALC2": 3551.307693,
    "HS53": 4.093023256,
    "HS118": 664.82045,
    "LOTSCHD": 2398.415891,
    "QAFIRO": -1.590781794,
    "QGROW7": -42798713.87,
    "QSHARE2B": 11703.69172,
}


@pytest.mark.parametrize(("name", "minimum"), MAROS_MESZAROS.items())
def test_the_problems_of_maros_and_meszaros(name, minimum):
    given = io.loadmat(shared(f"data/{name}.mat"))
    rows = LinearConstraint(given["A"], given["l"].ravel(), given["u"].ravel())
    answer = Problem.quadratic(given["P"], given["q"].ravel(), constant=given["r"].item(), constraints=rows).solve()
    assert answer.status == "converged" and answer.objective == pytest.approx(minimum, rel=1e-9)


@pytest.mark.parametrize(("name", "maximum"), [("020-100", 706.5), ("040-050", 1154.5), ("070-025", 2538.90909)])
def test_burers_box_problems(name, maximum):
    n, *values = map(float, shared(f"data/spar{name}-1.in").read_text().split())
    c, *Q = -np.reshape(values, (-1, int(n)))
    answer = Problem.quadratic(np.array(Q), c, domain="box", lower=0, upper=1).solve()
    assert answer.local and answer.objective == pytest.approx(-maximum, rel=1e-9)


def test_an_svm_a_capped_portfolio_and_a_video():
    sonar = pd.read_csv(shared("data/sonar.csv"), header=None)
    X, y = sonar.iloc[:, :-1].to_numpy(), np.where(sonar.iloc[:, -1] == "R", 1, -1)
    kernel = np.exp(-((X[:, None] - X) ** 2).sum(2))
    svm = posed(kernel * np.outer(y, y), -np.ones(len(y)), {"lower": 0, "upper": 1, "A_eq": y, "b_eq": 0})
    assert svm.solve().objective == pytest.approx(-69.810959, abs=1e-6)

    with pytest.warns(awaystep.Notice, match="leaving 896"):
        answer = Problem.portfolio(shared("data/stock_prices.csv"), upper=0.1).solve()
    assert answer.objective == pytest.approx(3.395189704e-5, rel=1e-9)
    assert (len(answer.support), (answer.x == 0.1).sum()) == (15, 6)

    video, blocks = io.loadmat(shared("data/aeroplane_data_small.mat")), sparse.kron(np.eye(33), np.ones((1, 20)))
    forms = [
        {"domain": "simplex-product", "block_sizes": [20] * 33},
        {"domain": "constraints", "lower": 0, "A_eq": blocks, "b_eq": 1},
    ]
    for keys in forms:
        answer = Problem.quadratic((video["A"] + video["A"].T) / 2, video["b"].ravel(), **keys).solve()
        assert answer.status == "converged" and answer.objective == pytest.approx(0.09841857708, rel=1e-9)
