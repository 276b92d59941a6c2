"""Traffic assignment with a shortest-path oracle: `python examples/traffic.py`. It needs SciPy.

At Wardrop's equilibrium no driver has a quicker route. The flows on the links then minimise Beckmann's objective, whose
gradient is the links' travel times. Its best vertex sends every trip along a quickest route. Dijkstra's method finds
those, and needs times that are not negative, so the oracle must be asked about nothing but gradients.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import awaystep

Vector = NDArray[np.float64]


@dataclass
class Network:
    """Links with the travel time `free_time * (1 + b * (flow / capacity) ** power)`, and the trips between zones.

    Nodes count from 0, and the zones are the first of them. No two links have the same ends. No route passes through a
    node below `first_through`.
    """

    tails: NDArray[np.intp]
    heads: NDArray[np.intp]
    free_time: Vector
    capacity: Vector
    b: Vector
    power: Vector
    trips: Vector
    first_through: int = 0

    def times(self, flows: Vector) -> Vector:
        delay: Vector = self.b * (flows.clip(0) / self.capacity) ** self.power
        return self.free_time * (1 + delay)

    def beckmann(self, flows: Vector) -> float:
        """The sum of the integrals of the times."""
        return float(flows @ (self.free_time + (self.times(flows) - self.free_time) / (self.power + 1)))

    def all_or_nothing(self, times: Vector) -> Vector:
        """The flows if every trip takes a quickest route."""
        zones, nodes = np.arange(len(self.trips)), int(max(self.tails.max(), self.heads.max())) + 1
        # A node that cannot be passed gets a twin, at which its incoming links end.
        size, arrivals = nodes + self.first_through, np.arange(nodes)
        arrivals[: self.first_through] += nodes
        heads = arrivals[self.heads]
        graph = csr_array((times, (self.tails, heads)), shape=(size, size))
        before = dijkstra(graph, indices=zones, return_predecessors=True)[1]
        origin, destination = np.nonzero(self.trips * (1 - np.eye(len(zones))))
        node, load = arrivals[destination], self.trips[origin, destination]
        if (before[origin, node] < 0).any():
            raise ValueError("some trips have no route")
        # All trips walk back to their origins at once, a link at a time.
        links = csr_array((np.arange(len(times)), (self.tails, heads)), shape=(size, size))
        flows = np.zeros(len(times))
        while len(node):
            last = before[origin, node]
            flows += np.bincount(links[last, node], load, len(times))
            origin, node, load = (values[last != origin] for values in (origin, last, load))
        return flows

    def problem(self) -> awaystep.Problem:
        # No link carries more than all the trips, which bounds the diameter. An upper bound will do.
        flows = awaystep.Polytope(self.all_or_nothing, len(self.tails) * float(self.trips.sum()) ** 2)
        return awaystep.Problem(self.beckmann, self.times, len(self.tails), convex=True, domain=flows)


def town(side: int = 4, seed: int = 0) -> Network:
    """A made-up grid of two-way streets, with trips between all its crossings."""
    rng, crossings = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    starts = np.concatenate([crossings[:-1].ravel(), crossings[:, :-1].ravel()])
    ends = np.concatenate([crossings[1:].ravel(), crossings[:, 1:].ravel()])
    tails, heads, count = np.concatenate([starts, ends]), np.concatenate([ends, starts]), 2 * len(starts)
    times, capacity = rng.uniform(2, 6, count), rng.uniform(15, 40, count) * side
    trips = rng.integers(0, 20, (side * side, side * side)).astype(float)
    return Network(tails, heads, times, capacity, np.full(count, 0.15), np.full(count, 4.0), trips)


if __name__ == "__main__":
    network = town()
    problem = network.problem()
    answer = problem.solve()
    print(f"{answer.status}: objective {answer.objective:.6f}, after {answer.iterations} rounds of the oracle")
    print(f"the fullest link has {(answer.x / network.capacity).max():.2f} times its capacity")
    outcome = problem.check("blended-pairwise", x0=network.all_or_nothing(network.free_time), tolerance=1e-12)
    print(f"from free-flow routes, M = {outcome.identified_at} ({outcome.evidence})")
