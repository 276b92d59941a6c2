"""One problem: solving it, and checking the paper's results on a run."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, SupportsFloat

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _constraints, _core
from ._answer import Answer, SolutionPath
from ._display import printable
from ._document import Document, is_path
from ._foreign import is_foreign
from ._keys import RECIPE_KEYS, refuse_misplaced
from ._notice import notify
from ._outcome import Outcome, checks_of, history_of
from ._own import Functions, Method, MethodFunction, Polytope, StepFunction, StepRule, Vector, weakly, wrapped

OF_DOMAINS = {"radius", "blocks", "block_sizes", "k", "atoms", "constraints", *_constraints.KEYS}


@dataclass(frozen=True)
class Objective:
    value: Callable[[Vector], SupportsFloat]
    gradient: Callable[[Vector], ArrayLike]
    n: int
    lipschitz: float | None
    strong_convexity: float | None
    convex: bool
    hessian: Callable[[Vector], ArrayLike] | None
    self_concordant: bool
    is_nonnegative: bool
    names: list[str] | None


class _Default(str):
    """A default that can be told from the same word when a user gives it."""


_SHORT = _Default("short")


class Problem:
    """A function to minimise over a polytope.

    The constructor takes your own objective. The class methods, such as `quadratic`, `lasso` and `design`, take data:
    NumPy arrays of any layout and number type, SciPy's sparse matrices, the frames of pandas, Polars and Arrow, or the
    path of a file. Data are copied. Any further keyword is a key of a spec's [problem], such as `blocks`, `k`, `atoms`
    or `drop`.

    The domain "box" takes `lower` and `upper`. The domain "constraints" and a portfolio also take `A_ub`, `b_ub`,
    `A_eq` and `b_eq`, as SciPy's `linprog` does, or `constraints`: its `LinearConstraint` and `Bounds`, or a list of
    those. Unlike in `linprog`, a variable has no bound by default. Series, frames and dicts are matched by name.

    Args:
        value: Takes x, and returns f(x), or inf outside f's domain.
        gradient: Takes x, and returns the gradient of f. Both must compute in float64, and may be called a little
            outside the polytope.
        n: The number of variables.
        lipschitz: An upper bound L on the Lipschitz constant of the gradient, over the polytope's affine hull, if f has
            one. It may be loose: the answer and the M of exact steps do not depend on it.
        strong_convexity: A modulus of strong convexity over the same set, or 0 if f is only convex. With an L, a
            positive one lets M be certified.
        convex: Whether f is convex. A modulus or `self_concordant` says so too. Otherwise an answer is local.
        hessian: Takes x, and returns the n by n Hessian of f.
        self_concordant: Whether f is standard self-concordant, as a sum of terms `-log(a @ x)` is and their mean is
            not. With a `hessian`, M is then certified with no L. All that you declare is tested on each step of a run,
            and every verdict says that it rests on that.
        domain: "simplex", "l1-ball", "cube", "simplex-product", "k-sparse", "birkhoff", "box", "constraints", or your
            own `Polytope`.
        radius: The radius of the polytope, if it has one.
        names: A label for each variable.

    Raises:
        ValueError: With the command line's message, if the input cannot be used.
        TypeError: If it is of a type that is not read.
    """

    _names: list[Hashable] | None
    _default_step = "short"

    def __init__(
        self,
        value: Callable[[Vector], SupportsFloat],
        gradient: Callable[[Vector], ArrayLike],
        n: int,
        lipschitz: float | None = None,
        strong_convexity: float | None = None,
        *,
        convex: bool = False,
        hessian: Callable[[Vector], ArrayLike] | None = None,
        self_concordant: bool = False,
        domain: str | Polytope | None = None,
        radius: float | None = None,
        names: Iterable[Hashable] | None = None,
        **keys: object,
    ) -> None:
        is_named = keys.get("atoms") is None and keys.get("constraints") is None
        is_nonnegative = is_named and domain in (None, "simplex", "simplex-product", "birkhoff")
        if isinstance(lipschitz, float) and lipschitz == math.inf:
            lipschitz = None
        labels = None if names is None else list(names)
        if labels is not None and keys.get("atoms") is None and len(labels) != n:
            raise ValueError(f"`names` has {len(labels)} labels; give it {n}, one for each variable")
        texts = None if labels is None or keys.get("atoms") is not None else [str(label) for label in labels]
        objective = Objective(
            value, gradient, n, lipschitz, strong_convexity, convex, hessian, self_concordant, is_nonnegative, texts
        )
        if lipschitz is None and not self_concordant:
            self._default_step = "exact"
        self._read(keys, {"family": "objective", "domain": domain, "radius": radius}, objective)
        if labels is not None:
            self._names = labels
            if len(labels) != self.n:
                raise ValueError(f"`names` has {len(labels)} labels; give it {self.n}, one for each variable")

    @classmethod
    def quadratic(
        cls,
        Q: object,
        c: object = None,
        *,
        constant: float | None = None,
        lipschitz: float | None = None,
        domain: str | Polytope | None = None,
        radius: float | None = None,
        **keys: object,
    ) -> "Problem":
        """`x @ Q @ x / 2 + c @ x + constant`, by default on the simplex.

        Only the symmetric part of Q matters. The labels of a series c are matched with those of a frame Q. L is
        computed and proved; a given `lipschitz` is tested, and then used for the steps of `check`.
        """
        given = {"Q": Q, "c": c, "constant": constant, "L": lipschitz, "domain": domain, "radius": radius}
        return cls._of_data(keys, {"family": "quadratic"} | given)

    @classmethod
    def lasso(
        cls,
        A: object,
        b: object = None,
        *,
        radius: float | None = None,
        standardize: bool = False,
        intercept: bool = False,
        encode: bool | Sequence[str | int] | None = None,
        drop_incomplete: bool | None = None,
        domain: str | Polytope | None = None,
        **keys: object,
    ) -> "Problem":
        """Half the sum of the squares of `A @ x - b`, by default on the l1 ball of radius 1.

        Args:
            A: The features, a row for each sample.
            b: The targets. Or the name of their column, where A is a frame or a file that holds them too; columns of
                dates and identifiers are then left out, with a notice.
            standardize: Centre and scale the features. The ball then applies to the scaled coefficients.
            intercept: Add a constant to the prediction, outside the ball.
            encode: True makes a feature of 0 and 1 for each category, in every column of words or of categories. A
                list names the columns to treat so, which may hold numbers.
            drop_incomplete: Leave out the samples that lack a feature or their target.
        """
        given: dict[str, object] = {
            "domain": domain,
            "radius": radius,
            "standardize": standardize,
            "intercept": intercept,
        }
        given |= {"encode": encode, "drop_incomplete": drop_incomplete}
        return cls._of_data(keys, {"family": "lasso"} | _samples(A, b) | given)

    @classmethod
    def logistic(
        cls,
        A: object,
        b: object = None,
        *,
        radius: float | None = None,
        ridge: float | None = None,
        positive: str | float | None = None,
        standardize: bool = False,
        intercept: bool = False,
        encode: bool | Sequence[str | int] | None = None,
        drop_incomplete: bool | None = None,
        domain: str | Polytope | None = None,
        **keys: object,
    ) -> "Problem":
        """The mean logistic loss plus `ridge * x @ x / 2`, by default on the l1 ball of radius 1.

        The other arguments are those of `lasso`.

        Args:
            positive: Which of the two labels in b is the class +1. By default it is the later of two ordered
                categories, the greater number, or the later word in the alphabet, whatever its letter case.
        """
        given: dict[str, object] = {
            "domain": domain,
            "radius": radius,
            "ridge": ridge,
            "standardize": standardize,
            "intercept": intercept,
        }
        given |= {"encode": encode, "drop_incomplete": drop_incomplete}
        return cls._of_data(keys, {"family": "logistic", "positive": positive} | _samples(A, b) | given)

    @classmethod
    def portfolio(
        cls, data: object, *, tradeoff: float | None = None, values: str = "prices", **keys: object
    ) -> "Problem":
        """Half the variance minus `tradeoff` times the expected return, long only.

        Args:
            data: A row for each date, and a column for each asset. A frame's rows are put in the order of its dates,
                and an array's are taken oldest first.
            values: "prices" or "returns".
        """
        given = {"family": "portfolio", "data": data, "tradeoff": tradeoff, "values": values}
        return cls._of_data(_undated(data) | keys, given)

    @classmethod
    def log_portfolio(cls, prices: object, *, values: str = "prices", **keys: object) -> "Problem":
        """Minus the logarithm of the final wealth, long only, if the weights are restored after each period.

        The arguments are those of `portfolio`.
        """
        return cls._of_data(_undated(prices) | keys, {"family": "log-portfolio", "data": prices, "values": values})

    @classmethod
    def design(cls, points: object, *, intercept: bool = False, **keys: object) -> "Problem":
        """D-optimal design: `-log(det(points.T @ diag(x) @ points))` on the simplex.

        Args:
            points: A row for each point, and a column for each feature. A frame's index names the points.
            intercept: Put a 1 before each point. The answer's ellipsoid is then the least around the points, and
                otherwise the least that is centred at the origin.
        """
        return cls._of_data(keys, {"family": "design", "data": points, "intercept": intercept})

    @classmethod
    def mixture(cls, A: object, **keys: object) -> "Problem":
        """The negative log-likelihood `-log(A @ x).sum()` of a mixture's weights, on the simplex.

        Args:
            A: The likelihoods, with a row for each sample and a column for each component.
        """
        return cls._of_data(keys, {"family": "mixture", "data": A})

    @classmethod
    def enclosing_ball(cls, points: object, **keys: object) -> "Problem":
        """The least ball around some points, one a row. The minimum is minus its squared radius."""
        return cls._of_data(keys, {"family": "enclosing-ball", "data": points})

    @classmethod
    def clique(cls, graph: object, **keys: object) -> "Problem":
        """`-x @ (A + I / 2) @ x` on the simplex, whose local minimisers are the maximal cliques.

        Args:
            graph: An adjacency matrix A, a NetworkX graph, or the edges: pairs, `G.edges`, a dict of neighbours, or an
                array or a frame with a row for each. A square array is an adjacency matrix.
        """
        return cls._of_data(keys, {"family": "clique", "data": graph})

    @classmethod
    def _of_data(cls, further: dict[str, Any], keys: dict[str, Any]) -> "Problem":
        problem = cls.__new__(cls)
        problem._read(further, keys, None)
        return problem

    def _read(self, further: dict[str, Any], keys: dict[str, Any], objective: Objective | None) -> None:
        keys = {key: value for key, value in keys.items() if value is not None}
        for key in further.keys() & {*keys, "x0"}:
            raise TypeError("give `x0` to `solve` or `check`" if key == "x0" else f"`{key}` is given twice")
        further = {key: value for key, value in further.items() if value is not None}
        refuse_misplaced(further, keys["family"])
        keys |= further
        self._polytope: Polytope | None = keys.pop("domain") if isinstance(keys.get("domain"), Polytope) else None
        for key in keys.keys() & OF_DOMAINS if self._polytope else ():
            raise ValueError(f"`{key}` has no effect on a `Polytope` of your own; remove it")
        if "atoms" in keys:
            keys = {"domain": "hull"} | keys | {"atoms": keys["atoms"]}
        keys = _constraints.as_keys(keys)
        document = Document({"problem": keys})
        self._keys = {key: value for key, value in keys.items() if key in RECIPE_KEYS}
        posed = _core.Posed(document, objective)
        # A user's functions may read state that changes between calls, so nothing that was computed from them may be
        # kept. A problem with such functions is therefore posed anew for each call.
        self._source = posed if objective is None else (document, objective)
        self._n, self._inputs = posed.n, posed.read
        self._names = None if "atoms" in keys or _are_unnamed(keys.get("data")) else document.labels(posed.names)
        notify(posed.notices)
        self._posed()

    def _posed(self) -> _core.Posed:
        posed = self._source if isinstance(self._source, _core.Posed) else _core.Posed(*self._source)
        return posed if self._polytope is None else posed.on(self._document({}), self._polytope)

    def _document(self, problem: dict[str, Any], **tables: object) -> Document:
        return Document({"problem": self._keys | problem} | tables)

    def _start(self, x0: object) -> dict[str, Any]:
        """The key `x0`. Only Python knows the names that came with a user's objective."""
        if isinstance(x0, pd.Series) and self._keys["family"] == "objective" and self._names is not None:
            return {"x0": x0.reindex(self._names).to_numpy()}
        return {"x0": x0}

    @cached_property
    def _black_box(self) -> _core.BlackBox:
        source = self._source
        if not isinstance(source, _core.Posed):
            source = _core.Posed(source[0], weakly(source[1]))
        return (source if self._polytope is None else source.on(self._document({}), weakly(self._polytope))).black_box()

    @property
    def n(self) -> int:
        """The number of variables. On a hull they are the weights of its atoms."""
        return self._n

    @property
    def names(self) -> list[Hashable] | None:
        """Their labels, where the data had any."""
        return None if self._names is None else list(self._names)

    @property
    def lipschitz(self) -> float:
        """The bound L on the gradient's Lipschitz constant, or inf. On the simplex it holds where x sums to 1."""
        return self._black_box.lipschitz

    @property
    def strong_convexity(self) -> float:
        """A modulus of strong convexity over the same set, or 0 if none is known."""
        return self._black_box.strong_convexity

    @property
    def squared_diameter(self) -> float:
        """The greatest squared distance between two vertices."""
        return self._black_box.squared_diameter

    def value(self, x: ArrayLike) -> float:
        """f(x)."""
        return self._black_box.value(x)

    def gradient(self, x: ArrayLike) -> Vector:
        """The gradient of f at x."""
        return self._black_box.gradient(x)

    def best_vertex(self, gradient: ArrayLike) -> Vector:
        """A vertex v of the polytope with the least `gradient @ v`."""
        return self._black_box.best_vertex(gradient)

    def project(self, point: ArrayLike) -> Vector:
        """The nearest point of the polytope."""
        return self._black_box.project(point)

    def solve(
        self,
        *,
        tolerance: float | None = None,
        time_limit: float | None = None,
        assume_convex: bool = False,
        x0: object = None,
        seeds: int | None = None,
        threads: int | None = None,
    ) -> Answer:
        """Minimises f as fast as we can. An answer that has not converged comes with a `Notice`.

        Args:
            tolerance: The bound on f(x) - min f to prove. By default it is 1e-9 of f's scale.
            time_limit: After so many seconds, the best point so far is returned.
            assume_convex: Take f to be convex, without the factorisation that tests a Q.
            x0: A point to start from.
            seeds: How many further starts an f gets that may not be convex. By default a quadratic gets 100, fewer
                above n = 2,000, and your own objective none.
            threads: How many of those starts run at once. By default one for each core.
        """
        document = None if x0 is None and seeds is None else self._document(self._start(x0), seeds=seeds)
        return self._answers(document, tolerance, time_limit, assume_convex, threads)[0]

    def path(
        self,
        *,
        radius: Iterable[float] | None = None,
        tradeoff: Iterable[float] | None = None,
        tolerance: float | None = None,
        time_limit: float | None = None,
        assume_convex: bool = False,
    ) -> SolutionPath:
        """Solves for each `radius`, or along a portfolio's frontier for each `tradeoff`.

        Each solve starts from the last answer, which is fastest if the values rise or fall. The other arguments are
        those of `solve`. A time limit leaves the later values out.
        """
        key, given = ("tradeoff", tradeoff) if radius is None else ("radius", radius)
        if not isinstance(given, Iterable) or (radius is not None and tradeoff is not None):
            raise TypeError("give a list for one of `radius` and `tradeoff`")
        if self._polytope is not None:
            raise ValueError(f"`{key}` has no effect on a `Polytope` of your own")
        values = list(given)
        answers = self._answers(self._document({key: values}), tolerance, time_limit, assume_convex, None)
        if len(answers) < len(values):
            notify([f"the path ended after {len(answers)} of its {len(values)} points (time-limit)"])
        return SolutionPath(key, [float(value) for value in values[: len(answers)]], answers)

    def _answers(
        self,
        document: Document | None,
        tolerance: float | None,
        time_limit: float | None,
        assume_convex: bool,
        threads: int | None,
    ) -> list[Answer]:
        solved = _core.solve(self._posed(), document, tolerance, time_limit, assume_convex, threads)
        notify(filter(None, [one.pop("warning") for one in solved]))
        for one in solved:
            if (rows := one.pop("row_names")) and one["tight"]:
                one["tight"] = [rows[place] for place in one["tight"]]
        return [Answer(names=self.names, **one) for one in solved]

    def check(
        self,
        method: str | MethodFunction | Method = "away",
        step: str | StepFunction | StepRule = _SHORT,
        *,
        start: str | None = None,
        x0: object = None,
        seed: int = 0,
        max_iterations: int | None = None,
        tolerance: float | None = None,
        checks: Sequence[str] | None = None,
        tighten: float | None = None,
        enumerate: int | None = None,
        history: bool = False,
        iterates: bool | None = None,
        **solver: object,
    ) -> Outcome:
        """Runs the pure algorithm until M is final, and tests the paper's results on that run.

        Args:
            method: "away", "pairwise", "blended-pairwise", "vanilla", "projected-gradient" or "fully-corrective". Or
                your own generator, as for `Method`: its M is only observed, unless it makes a `promise`.
            step: "short", "exact", "armijo", "adaptive" or "open-loop". Or your own function, as for `StepRule`. By
                default "short", or "exact" for an objective of your own that has no short step.
            start: "barycenter", "vertex", "random", "near" or "basin", unless `x0` gives the point.
            seed: Picks the start, where there is a choice.
            max_iterations: By default a million.
            tolerance: The gap to reach, as a share of the gradient's size. By default 1e-10.
            checks: The names of the checks to make. By default all.
            tighten: Radii are multiplied by this and bounds divided, to see how sharp a result is.
            enumerate: The largest n at which all faces are visited for Theorem 5.3. By default 16.
            history: Keep each iteration, as the outcome's `history` and `iterates`. The run stays the same, but an
                objective of your own is asked for one more value in each iteration.
            iterates: Whether the iterates are kept. By default they are if `history` is.
            solver: Any other key of a spec's [solver]: `lazy`, `offset` or `distance`.

        Raises:
            ValueError: If the input cannot be used; or as soon as the history or the iterates would take more than
                1 GiB, or more memory than is left.
        """
        iterates = history if iterates is None else iterates
        for key, flag in [("history", history), ("iterates", iterates)]:
            if not isinstance(flag, bool | np.bool_):
                raise TypeError(f"`{key}` must be True or False, not a `{type(flag).__name__}`")
        functions, step = Functions(), self._default_step if step is _SHORT else step
        if not isinstance(method, str | list | tuple):
            functions.methods = wrapped("method", {_name(method): method}, Method)
            method = _name(method)
        if not isinstance(step, str | list | tuple):
            functions.steps = wrapped("step", {_name(step): step}, StepRule)
            step = _name(step)
        solver |= {"method": method, "step": step, "start": start, "max_iterations": max_iterations}
        asked = {"only": checks, "tighten": tighten, "enumerate": enumerate}
        document = self._document(self._start(x0), seeds=[seed], solver=solver | {"tolerance": tolerance}, checks=asked)
        checked = _core.check(self._posed(), document, functions, history, iterates)
        notify(checked["notices"])
        measured = checked["cells"]
        values: dict[str, Any] = {one.name: measured.get(one.name) for one in fields(Outcome)}
        values |= {"x": checked["x"], "solution": checked["solution"], "names": self.names, "measured": measured}
        values["checks"] = checks_of(checked["checks"])
        values["history"] = history_of(**checked["history"]) if history else None
        values["iterates"] = checked["iterates"]
        return Outcome(**values, _replay=checked["replay"])

    def __repr__(self) -> str:
        family = "your own objective" if self._keys["family"] == "objective" else self._keys["family"]
        keys = [f", {key} = {value}" for key, value in self._keys.items() if key != "family" and value is not False]
        domain = ", on your own polytope" if self._polytope else ""
        return printable("\n".join([f"Problem: {family}, n = {self.n}{''.join(keys)}{domain}", *self._inputs]))


def _undated(assets: object) -> dict[str, Any]:
    """The keys which say that an array's first column is an asset, and never dates."""
    return (
        {}
        if is_path(assets) or is_foreign(assets) or isinstance(assets, pd.DataFrame | pd.Series)
        else {"index": False}
    )


def _are_unnamed(samples: object) -> bool:
    """Whether features come in an array or a sparse matrix. The reader's names for them are then not fetched."""
    features = samples[0] if isinstance(samples, tuple) and len(samples) == 2 else None
    return (isinstance(features, np.ndarray) and features.ndim == 2) or hasattr(features, "tocoo")


def _samples(features: object, targets: object) -> dict[str, Any]:
    if targets is not None and not isinstance(targets, str):
        return {"data": (features, targets)}
    if targets is None and not (is_path(features) or is_foreign(features) or isinstance(features, pd.DataFrame)):
        raise TypeError("give the targets `b` beside the features")
    return {"data": features, "target": targets}


def _name(own: object) -> str:
    """What messages call a function. With its brackets it is never the name of a built-in one."""
    name = getattr(getattr(own, "function", own), "__name__", "")
    return (re.sub(r"^[\W\d_]+|\W", "", str(name))[: 12 if not str(name).isascii() else 50] or "own") + "()"
