"""An experiment with a user's objective, polytope, method, step rule and family. Each has a version."""

import numpy as np

import awaystep


def projected(problem, x):
    while True:
        x = problem.project(x - problem.gradient(x) / problem.lipschitz)
        yield x


def half(problem, step):
    return min(step.cap, step.slope / (2 * problem.lipschitz * step.squared_norm))


def face(x, gradient, tolerance):
    free = (tolerance < x) & (x < 1 - tolerance)
    vertex = 1.0 * (x >= 1 - tolerance)
    return awaystep.Face(vertex, np.eye(len(x))[free], min((gradient * (1 - 2 * vertex))[~free], default=np.inf))


def in_a_box(rng, n):
    p = np.r_[0.5, rng.integers(0, 2, n - 1) * 2 - 0.5]
    box = awaystep.Polytope(
        lambda g: 1.0 * (g < 0), n, project=lambda x: x.clip(0, 1), face=face, squared_facial_distance=(1 / n, 1 / n)
    )
    return awaystep.Problem(lambda x: ((x - p) ** 2).sum() / 2, lambda x: x - p, n, 2, 1, domain=box)


def run():
    spec = {
        "seeds": 2,
        "problem": {"family": "in-a-box", "n": 4},
        "solver": {"method": ["away", "projected"], "step": "half"},
        "checks": {"only": ["step-rule", "entry-bound"]},
        "figure": [{"kind": "profile"}],
    }
    return awaystep.run(
        spec,
        "own",
        methods={"projected": awaystep.Method(projected, version=1, zero_below=1e-15)},
        steps={"half": awaystep.StepRule(half, version=1, rho=0.5, factor=2)},
        families={"in-a-box": awaystep.Family(in_a_box, version=1)},
    )
