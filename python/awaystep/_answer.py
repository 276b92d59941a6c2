"""What `Problem.solve` and `Problem.path` return."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._display import Displayed
from ._own import Vector


def _index(names: list[Hashable] | None) -> "pd.Index[str] | None":
    return None if names is None else pd.Index(names, tupleize_cols=False)


@dataclass(frozen=True, repr=False, eq=False)
class Answer(Displayed):
    """The result of a solve.

    Attributes:
        x: The solution. On a hull it has the weights of the atoms, and `point` their combination.
        names: The labels of its entries, where the data had any.
        objective: f(x).
        gap: The Frank-Wolfe gap at x. On badly scaled data the rounding of x alone can make it large.
        error_bound: A proved bound on f(x) - min f, unless the answer is local.
        local: Whether f may not be convex, so that another point may be better.
        status: "converged", "stationary", "time-limit", "iteration-limit" or "not-finite".
        iterations: The away steps and Newton steps that were taken.
        seconds: The time of the solve, of which the test of convexity took `convexity_seconds`.
        coefficients: A regression's coefficients. They and its `intercept` are in the units of the data.
        expected_return: A portfolio's expected return. Its variance is `variance`.
        points: A design's points that have weight, one a row, in the order of `support`.
        information: A design's information matrix. The intercept is its first feature.
        center: The centre of the least ball, which has this `radius`, or of a design's ellipsoid.
        ellipsoid: The matrix E for which all of a design's points z have `(z - center) @ E @ (z - center) <= 1`.
        multipliers: With bounds or rows, an array for each of "lower", "upper", "A_ub" and "A_eq", and a portfolio's
            "budget". With those, `gradient + A_ub.T @ m["A_ub"] + A_eq.T @ m["A_eq"] - m["lower"] + m["upper"]` is 0.
        tight: The rows of `A_ub` that x meets with equality, by their names, or by their places if they have none.
        rests_on: The constants that you declared and that were not proved.
    """

    x: Vector
    names: list[Hashable] | None
    objective: float
    gap: float
    error_bound: float | None
    local: bool
    status: str
    iterations: int
    seconds: float
    convexity_seconds: float
    coefficients: Vector | None
    intercept: float | None
    expected_return: float | None
    variance: float | None
    point: Vector | None
    rests_on: str | None
    points: NDArray[np.float64] | None = None
    information: NDArray[np.float64] | None = None
    center: Vector | None = None
    radius: float | None = None
    ellipsoid: NDArray[np.float64] | None = None
    multipliers: dict[str, Vector] | None = None
    tight: list[Hashable] | None = None

    @property
    def indices(self) -> NDArray[np.intp]:
        """The places of the nonzero entries of x, from 0."""
        return np.flatnonzero(self.x)

    @property
    def support(self) -> list[Hashable]:
        """The nonzero entries of x by their names, or by their places if they have none."""
        return [place if self.names is None else self.names[place] for place in self.indices.tolist()]

    def to_series(self) -> "pd.Series[float]":
        """x as a series, indexed by the names of the variables."""
        return pd.Series(self.x, index=_index(self.names), name="x")

    def to_frame(self) -> pd.DataFrame:
        """A row for each variable, with x and a regression's coefficient."""
        frame = self.to_series().to_frame()
        if self.coefficients is not None and self.point is None:
            frame["coefficient"] = self.coefficients
        return frame

    def _lines(self) -> list[str]:
        lines = [f"{self.status}: objective {self.objective:.10g}, gap {self.gap:.1e}, {self.iterations} iterations"]
        if self.local:
            lines.append("The answer is local: a better point may exist.")
        if self.rests_on:
            lines.append(f"It rests on {self.rests_on}.")
        if self.variance is not None:
            lines.append(f"expected return {self.expected_return:.6g}, variance {self.variance:.6g}")
        if self.radius is not None:
            lines.append(f"radius {self.radius:.10g}")
        if self.tight:
            more = f" and {len(self.tight) - 10} more" if len(self.tight) > 10 else ""
            lines.append(f"tight rows: {', '.join(map(str, self.tight[:10]))}{more}")
        if self.intercept:
            lines.append(f"intercept {self.intercept:.6g}")
        return [*lines, f"{len(self.indices)} of {len(self.x)} entries are nonzero"]

    def _table(self) -> pd.DataFrame:
        return self.to_frame().iloc[sorted(self.indices, key=lambda place: -abs(self.x[place]))]


@dataclass(frozen=True, repr=False, eq=False)
class SolutionPath(Displayed):
    """The answers along a path of radii or a frontier. It is indexed and iterated as a list of them is.

    Attributes:
        key: "radius" or "tradeoff".
        values: The values of the key that were solved. A time limit may leave some out.
        answers: The answer for each of those values.
    """

    key: str
    values: list[float]
    answers: list[Answer]

    def __len__(self) -> int:
        return len(self.answers)

    def __iter__(self) -> Iterator[Answer]:
        return iter(self.answers)

    def __getitem__(self, place: int) -> Answer:
        return self.answers[place]

    @property
    def x(self) -> pd.DataFrame:
        """A row for each value, and a column for each variable."""
        rows = np.array([answer.x for answer in self.answers])
        return pd.DataFrame(rows, index=pd.Index(self.values, name=self.key), columns=_index(self.answers[0].names))

    def to_frame(self) -> pd.DataFrame:
        """A row for each value, with the numbers of its answer."""
        fields = ["expected_return", "variance", "intercept", "objective", "gap", "status"]
        rows = [{"support_size": len(one.indices)} | {name: getattr(one, name) for name in fields} for one in self]
        return pd.DataFrame(rows, index=pd.Index(self.values, name=self.key)).dropna(axis=1, how="all")

    def _lines(self) -> list[str]:
        return [f"{len(self)} values of `{self.key}`"]

    def _table(self) -> pd.DataFrame:
        return self.to_frame()
