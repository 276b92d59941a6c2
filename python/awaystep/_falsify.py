"""The search for a counterexample."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._display import printable
from ._means import means
from ._notice import notify
from ._own import Vector
from ._spec import Families, Methods, Spec, Steps, read


@dataclass(frozen=True, repr=False, eq=False)
class Falsification:
    """What `falsify` found: a counterexample, or else the instance with the least slack.

    Attributes:
        refuted: Whether the instance violates the check or the claim.
        Q: With `c`, the objective `x @ Q @ x / 2 + c @ x`. The polytope is that of the spec, in this dimension.
        x0: The start, unless the search kept the spec's `start`.
        observed: The side that is said to be the smaller, if the run was decided. `bound` is the other side.
        slack: How far the instance is from a violation. It is usually `bound / observed`.
        decided: How many runs held or were violated. `inconclusive` and `not_applicable` count the others.
        spec: The instance as the text of a spec, which `run` takes with the functions that it names.
        path: The file to which that text was written.
        text: What the command line prints.
        certificates: The certificate that was written beside a counterexample, and then that of any run that a claim
            sets it against. If a run can have none, `text` says why.
    """

    refuted: bool
    Q: NDArray[np.float64]
    c: Vector
    x0: Vector | None
    observed: float | None
    bound: float | None
    slack: float | None
    decided: int
    inconclusive: int
    not_applicable: int
    spec: str
    path: Path
    text: str
    certificates: list[Path] = field(default_factory=list)

    def __repr__(self) -> str:
        start = [] if self.x0 is None else [f"x0 = {self.x0.tolist()}"]
        return printable("\n".join([self.text, f"Q = {self.Q.tolist()}", f"c = {self.c.tolist()}", *start]))


def falsify(
    spec: Spec,
    check: str,
    *,
    name: str | None = None,
    methods: Methods = None,
    steps: Steps = None,
    families: Families = None,
    budget: int | None = None,
    seed: int = 0,
    out: str | os.PathLike[str] = ".",
    export: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    quiet: bool = False,
) -> Falsification:
    """Searches small quadratics for a counterexample to a check or a claim, as the command line does.

    The search starts from the spec's instances, and changes Q, c and the start. A method or a step rule of yours is
    called on this thread.

    Args:
        spec: As for `run`, as are `name`, `methods`, `steps`, `families`, `out`, `threads` and `quiet`.
        check: The name of a check, or of one of the spec's claims.
        budget: How many runs to try. By default 50,000, or 5,000 if they call a function of yours.
        seed: The seed of the search.
        export: Where to write the instance. By default `results/NAME/falsify-CHECK.toml`.

    Raises:
        ValueError: If the input cannot be used, or the check applies to no run that was tried.
    """
    experiment, source = read(spec, name, methods, steps, families)
    paths = (Path(out).absolute(), None if export is None else Path(export).absolute())
    with means(source, threads, quiet) as how:
        found = _core.falsify(experiment, check, budget, seed, paths, how)
    notify(found.pop("notices"))
    return Falsification(**found)
