"""What `Problem.check` returns."""

import os
from collections.abc import Hashable
from dataclasses import InitVar, dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _core
from ._display import Displayed
from ._notice import notify
from ._own import Vector

# The columns of a history that hold whole numbers.
COUNTS = ["iteration", "stray", "support_size", "gradient_calls", "oracle_calls"]


@dataclass(frozen=True, repr=False, eq=False)
class Outcome(Displayed):
    """The measurements and verdicts of one run. The start is iteration 0, and what does not exist is None.

    Attributes:
        status: Why the run ended: "converged", "stationary", "iteration-limit" or "not-finite".
        iterations: The steps that were taken.
        converged_at: The first iteration that met the tolerance.
        identified_at: M: from here on, every iterate lies on the face of the solution.
        radius_entered_at: From here on, every iterate lies inside the active set radius.
        support_identified_at: From here on, the support is exactly that of the solution. It is given on the simplex
            and the surface of the l1 ball, where the solution is unique and uses every vertex of its face.
        evidence: "certified" if no later iterate can leave the face, and else "observed" or "none".
        reason: Why M is not certified. It is None only if M is.
        rests_on: What you declared, and was not proved. A certificate and each verdict rest on it.
        x: The last iterate, at which f is `objective` and the Frank-Wolfe gap is `gap`.
        solution: The stationary point that the run tends to.
        names: The labels of their entries, where the data had any.
        lipschitz: The L that the step rule guarantees. If f has none, exact steps have that of a level set.
        delta_min: The least multiplier off the face.
        r_star: The active set radius.
        face_size: The number of vertices of the face.
        checks: A row for each result, with its `verdict`, `observed`, `bound` and `note`.
        measured: Every column that `runs.csv` would have of this run, unless it would be empty.
        history: With `history=True`, a row for each iteration k. `iteration`, `objective`, `gap`, `suboptimality`,
            `distance`, `stray`, `support_size`, `gradient_calls` and `oracle_calls` describe iterate k. `kind`,
            `alpha`, `alpha_max`, `slope` and `decrease` describe the step from it. What is not known is NaN.
        iterates: With `history=True`, an array whose row k is iterate k, in the coordinates of `x`.
    """

    status: str
    iterations: int
    converged_at: int | None
    identified_at: int | None
    radius_entered_at: int | None
    evidence: str
    reason: str | None
    rests_on: str | None
    x: Vector
    objective: float | None
    gap: float | None
    solution: Vector | None
    names: list[Hashable] | None
    lipschitz: float | None
    delta_min: float | None
    r_star: float | None
    face_size: float | None
    checks: pd.DataFrame
    measured: dict[str, float | str]
    support_identified_at: int | None = None
    history: pd.DataFrame | None = None
    iterates: NDArray[np.float64] | None = None
    # The means to make the run again. It is no field, since it holds the problem, which cannot be copied or pickled.
    _replay: InitVar[_core.Replay | None] = None

    def __post_init__(self, _replay: _core.Replay | None) -> None:
        vars(self)["_replay"] = _replay

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_replay": None}

    def certificate(self, path: str | os.PathLike[str]) -> Path:
        """Makes the run again, writes its certificate as JSON, and returns the path.

        `python -m awaystep.check FILE` then proves M and the main verdicts in exact arithmetic. A certificate covers
        a certified run on a quadratic over the simplex with n up to 1,000, by away, pairwise or blended pairwise steps.

        Raises:
            ValueError: With the reason, if the run can have no certificate, or the file cannot be written.
        """
        if (replay := vars(self).get("_replay")) is None:
            raise ValueError("a pickled or copied outcome has lost its problem; call `certificate` on the original")
        notify(replay.certificate(Path(path).absolute()))
        return Path(path)

    @property
    def verdicts(self) -> dict[str, str]:
        """For each check, "holds", "violated", "inconclusive" or "not-applicable"."""
        return dict(zip(self.checks["check"], self.checks["verdict"], strict=True))

    def _lines(self) -> list[str]:
        found = "No M" if self.identified_at is None else f"M = {self.identified_at} ({self.evidence})"
        lines = [f"{found}; {self.status} after {self.iterations} iterations", *filter(None, [self.reason])]
        if self.rests_on:
            lines.append(f"It rests on {self.rests_on}.")
        return [*lines, f"{len(self.checks) - len(self._table())} of the {len(self.checks)} checks do not apply"]

    def _table(self) -> pd.DataFrame:
        return self.checks[self.checks["verdict"] != "not-applicable"].set_index("check")


def checks_of(columns: list[tuple[str, list[float | str]]]) -> pd.DataFrame:
    """The rows of `checks.csv` for one run, from its named and typed columns."""
    return pd.DataFrame(dict(columns))


def history_of(rows: NDArray[np.float64], columns: list[str], kinds: list[str]) -> pd.DataFrame:
    """The history of a run, from numbers alone. The number of a step's kind is its place in `kinds`."""

    def typed(name: str, cells: Vector) -> object:
        if name == "kind":
            return pd.Categorical.from_codes(np.nan_to_num(cells, nan=-1).astype(np.int8), pd.Index(kinds))
        return cells.astype(np.int64) if name in COUNTS and not np.isnan(cells).any() else cells

    return pd.DataFrame({name: typed(name, cells) for name, cells in zip(columns, rows.T, strict=True)}, copy=False)
