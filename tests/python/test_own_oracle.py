"""A user's oracle is taken as it is."""

import re
import runpy

import numpy as np
import pytest
from polytopes import by_clarabel
from scipy.optimize import linprog
from support import ROOT, planted, project, shared

from awaystep import Face, Polytope, Problem

TRAFFIC = ROOT / "examples" / "traffic.py"


class Watched:
    """A quadratic on the simplex. It keeps the gradients that it gave, and the questions that its oracle got."""

    def __init__(self, seed, **more):
        (Q, c, self.solution), self.gradients, self.questions = planted(np.random.default_rng(seed), 8), [], []

        def gradient(x):
            self.gradients.append(Q @ x + c)
            return self.gradients[-1]

        def best_vertex(costs):
            self.questions.append(costs)
            return np.eye(8)[costs.argmin()]

        polytope = Polytope(best_vertex, 2, **more)
        self.problem = Problem(lambda x: x @ Q @ x / 2 + c @ x, gradient, 8, 6, 1, domain=polytope)

    def strange_questions(self):
        given = {gradient.tobytes() for gradient in self.gradients}
        return [costs for costs in self.questions if costs.tobytes() not in given]


def simplex_face(x, gradient, tolerance):
    used = np.eye(len(x))[x > tolerance]
    return Face(used[0], used[1:] - used[0], (gradient - gradient @ used[0])[x <= tolerance].min(initial=np.inf))


@pytest.mark.parametrize(
    "more", [{}, {"project": project}, {"face": simplex_face}, {"face": simplex_face, "project": project}]
)
def test_an_oracle_gets_only_gradients(more):
    watched = Watched(0, **more)
    assert watched.problem.solve().x == pytest.approx(watched.solution, abs=1e-8)
    for method in "away", "pairwise", "blended-pairwise", "fully-corrective":
        for start in "barycenter", "vertex", "random":
            outcome = watched.problem.check(method, start=start, seed=3)
            assert outcome.evidence == ("certified" if "face" in more else "observed")
    assert watched.questions and not watched.strange_questions()


def test_an_oracle_that_takes_any_direction_gets_others_too():
    watched = Watched(0, any_direction=True)
    watched.problem.check(start="random")
    assert watched.strange_questions()


def test_an_oracle_is_called_once_for_each_iterate():
    counts = []
    for steps in 10, 40:
        watched = Watched(1)
        assert watched.problem.check(max_iterations=steps).iterations == steps
        counts.append(len(watched.questions))
    assert 25 <= counts[1] - counts[0] <= 30
    watched = Watched(1)
    watched.problem.solve()
    assert len(watched.questions) <= 12


@pytest.mark.parametrize("more", [{}, {"face": simplex_face}])
def test_any_vertex_may_be_the_start_and_gives_the_m_of_the_built_in_simplex(more):
    Q, c, _ = planted(np.random.default_rng(2), 8)
    for x0 in np.eye(8):
        own, built_in = (
            Watched(2, **more).problem.check(step="exact", x0=x0),
            Problem.quadratic(Q, c).check(step="exact", x0=x0),
        )
        assert own.identified_at == built_in.identified_at


@pytest.mark.parametrize("n", [3, 6])
@pytest.mark.parametrize("seed", range(5))
def test_a_linear_program_is_an_oracle_although_it_rounds(n, seed):
    rng = np.random.default_rng(seed)
    A, b, c = rng.normal(size=(2 * n, n)), rng.uniform(0.5, 1.5, 2 * n), 0.6 * rng.normal(size=n)
    keys = {"lower": -np.ones(n), "upper": np.ones(n), "A_ub": A, "b_ub": b, "A_eq": np.ones((0, n)), "b_eq": []}
    polytope = Polytope(lambda g: linprog(g, A, b, bounds=(-1, 1), method="highs-ds").x, 4 * n)
    problem, minimum = Problem.quadratic(np.eye(n), c, domain=polytope), by_clarabel(np.eye(n), c, keys)[1]
    assert problem.solve().objective == pytest.approx(minimum, abs=1e-9)
    assert problem.check("fully-corrective").objective == pytest.approx(minimum, abs=1e-9)


def test_the_example_reaches_an_equilibrium(capsys):
    example = runpy.run_path(str(TRAFFIC), run_name="__main__")
    assert re.match(r"converged.*\n.*\n.*M = \d+ \(observed\)", capsys.readouterr().out)
    # At an equilibrium the trips take no longer than on the quickest routes, here by Floyd and Warshall's method.
    network, quickest = example["network"], np.where(np.eye(16), 0, np.inf)
    quickest[network.tails, network.heads] = times = network.times(example["answer"].x)
    for k in range(16):
        quickest = np.minimum(quickest, quickest[:, [k]] + quickest[k])
    assert times @ example["answer"].x == pytest.approx((quickest * network.trips).sum(), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "minimum", "share"), [("SiouxFalls", 4231335.287107, 1e-8), ("Winnipeg", 827911.494630, 1e-6)]
)
def test_real_networks_reach_their_published_objectives(name, minimum, share):
    net, listed = (shared(f"data/{name}_{part}.tntp").read_text() for part in ("net", "trips"))
    zones, first_through = (int(re.search(rf"{key}>\s*(\d+)", net)[1]) for key in ("ZONES", "THRU NODE"))
    links = np.array([line.replace(";", "").split()[:7] for line in re.findall(r"(?m)^[ \t]*\d.*", net)], float)
    trips = np.zeros((zones, zones))
    for origin in listed.split("Origin")[1:]:
        for destination, count in re.findall(r"(\d+)\s*:\s*([\d.eE+-]+)", origin):
            trips[int(origin.split()[0]) - 1, int(destination) - 1] = float(count)
    ends, (capacity, _, free_time, b, power) = links[:, :2].T.astype(int) - 1, links[:, 2:].T
    network = runpy.run_path(str(TRAFFIC))["Network"](*ends, free_time, capacity, b, power, trips, first_through - 1)
    answer = network.problem().solve(tolerance=share * minimum)
    assert answer.status == "converged" and answer.objective == pytest.approx(minimum, rel=share)
