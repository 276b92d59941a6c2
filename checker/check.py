#!/usr/bin/env python3
"""Checks the certificate of one Frank-Wolfe run on a quadratic over the simplex. Usage: python3 check.py FILE

The exit status is 0 if all that the file states is proved, 1 if something is not, and 2 if it is no certificate.
All arithmetic is in integers and fractions. The paper is arXiv:1912.11492. In awaystep's manual, `docs/referee.md`
says what a proof covers, and `docs/certificate-format.md` defines the file. Each function that does mathematics names
the section of `docs/theory/` that it rests on, in the form [page#section].
"""

import json
import sys
from collections.abc import Iterable
from copy import copy
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction
from itertools import compress
from math import ceil, isqrt
from operator import mul
from typing import Any, NamedTuple

Json = Any
MOST_VARIABLES, MOST_STEPS, MOST_BYTES = 1_000, 1_000_000, 128 * 2**20
TOLERANCE = Fraction(1, 10**9)  # The share by which a stated constant, or a slope in a step, may be off.
ZERO, INFINITE = Fraction(0), Fraction(2**4000)  # No double, and no difference of doubles, is as large.
# The L that a step rule guarantees, as a multiple of the L of f [checks#step-rules].
RULES = {"short": Fraction(1), "exact": Fraction(1), "armijo": Fraction(4, 3), "adaptive": Fraction(2)}
# The results on which a run of each method may state a verdict.
OF_AWAY = {"radius": "Theorem 3.1", "entry-bound": "Proposition 4.1", "nonconvex-bound": "Theorem 5.3"}
OF_PAIRS = {f"pairwise-{name}": f"awaystep's pairwise form of {OF_AWAY[name]}" for name in ["radius", "entry-bound"]}
RESULTS = {"away": OF_AWAY, "pairwise": OF_PAIRS, "blended-pairwise": OF_PAIRS}
DESTROYED = "If a zero multiplier was planted on this face, rounding Q and c to doubles has destroyed it."


class Malformed(Exception):
    """The file is no certificate."""


class Unproved(Exception):
    """Something that the certificate states could not be proved."""


def require(condition: object, failure: str, kind: type[Exception] = Unproved) -> None:
    if not condition:
        raise kind(failure)


def expect(condition: object, place: str, wanted: str) -> None:
    require(condition, f"`{place}` must be {wanted}", Malformed)


def show(value: Fraction, digits: int = 10, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number for people to read. A bound is given the rounding that keeps it true."""
    return f"{Context(digits, rounding).divide(value.numerator, value.denominator):g}"


def number(value: Json, place: str, is_signed: bool = False) -> Fraction:
    """The exact value of the double that is nearest to a JSON number. A NaN fails the comparison."""
    if type(value) in (int, float) and abs(value) <= sys.float_info.max and (is_signed or value >= 0):
        return Fraction(float(value))
    raise Malformed(f"`{place}` must be a finite number{'' if is_signed else ', and not negative'}")


def numbers(values: Json, place: str, n: int, is_signed: bool = False) -> list[Fraction]:
    expect(type(values) is list and len(values) == n, place, f"a list of {n} numbers")
    return [number(value, f"{place}[{i}]", is_signed) for i, value in enumerate(values)]


class Step(NamedTuple):
    """A move along target − source. Each end is a vertex, or None for the iterate itself."""

    source: int | None
    target: int | None
    weight: Fraction  # The new weight of the source, or of the target in a toward step.
    estimate: Fraction  # The adaptive rule's estimate of L.


class Certificate:
    """The fields of the file, each of the right type and within its range. None of them is believed."""

    def __init__(self, fields: dict[str, Json]) -> None:
        def take(key: str) -> Json:
            require(key in fields, f"`{key}` is missing", Malformed)
            return fields.pop(key)

        expect(take("format") == "awaystep-certificate", "format", '"awaystep-certificate"')
        expect(repr(take("version")) == "1", "version", "1; a later version needs a later checker")
        expect(type(fields.pop("comment", "")) is str, "comment", "text")
        rows = take("Q")
        expect(type(rows) is list and 0 < len(rows) <= MOST_VARIABLES, "Q", f"a list of 1 to {MOST_VARIABLES} rows")
        self.n = n = len(rows)
        self.q = [numbers(row, f"Q[{i}]", n, is_signed=True) for i, row in enumerate(rows)]
        expect(rows == [list(column) for column in zip(*rows, strict=True)], "Q", "symmetric")
        self.c, self.x0 = numbers(take("c"), "c", n, is_signed=True), numbers(take("x0"), "x0", n)
        expect(abs(sum(self.x0, ZERO) - 1) <= TOLERANCE, "x0", "a point whose entries sum to 1")
        self.method, self.rule = take("method"), take("step")
        expect(self.method in list(RESULTS), "method", f"one of {', '.join(RESULTS)}")
        expect(self.rule in list(RULES), "step", f"one of {', '.join(RULES)}")
        self.lipschitz, self.tighten = number(take("L"), "L"), number(take("tighten"), "tighten")
        expect(self.tighten > 0, "tighten", "positive")
        self.face: list[int] = take("face")
        is_face = type(self.face) is list and all(self.is_vertex(i) for i in self.face)
        expect(is_face and 0 < len(set(self.face)) == len(self.face), "face", f"distinct vertices from 0 to {n - 1}")
        nullable = {key: take(key) for key in ["delta_min", "r_star"]}
        self.delta, self.r_star = (None if value is None else number(value, key) for key, value in nullable.items())
        self.identified_at, self.verdicts = take("identified_at"), take("verdicts")
        expect(type(self.identified_at) is int and self.identified_at >= 0, "identified_at", "a whole number")
        known = [(name, verdict) for name in RESULTS[self.method] for verdict in ["holds", "violated"]]
        is_known = type(self.verdicts) is dict and all(pair in known for pair in self.verdicts.items())
        expect(is_known, "verdicts", f'"holds" or "violated" for each of some of {", ".join(RESULTS[self.method])}')
        self.solution = numbers(take("solution"), "solution", n)
        self.face_curvature = number(take("face_curvature"), "face_curvature")
        self.least_curvature = number(take("least_curvature"), "least_curvature", is_signed=True)
        self.greatest_curvature = number(take("greatest_curvature"), "greatest_curvature")
        steps = take("steps")
        expect(type(steps) is list and len(steps) <= MOST_STEPS, "steps", f"a list of at most {MOST_STEPS} steps")
        self.steps = [self.read_step(step, f"steps[{k}]") for k, step in enumerate(steps)]
        require(not fields, f"it has the unknown key {json.dumps(next(iter(fields), '')[:40])}", Malformed)

    def is_vertex(self, value: Json) -> bool:
        return type(value) is int and 0 <= value < self.n

    def read_step(self, step: Json, place: str) -> Step:
        parts = ["from", "to", "weight"] + ["estimate"] * (self.rule == "adaptive")
        expect(type(step) is list and len(step) == len(parts), place, f"[{', '.join(parts)}]")
        source, target, weight, estimate = [*step, 0][:4]
        are_ends = source != target and all(end is None or self.is_vertex(end) for end in (source, target))
        expect(are_ends, place, f"a step between two different ends, each null or a vertex from 0 to {self.n - 1}")
        expect(number(weight, f"{place}[2]") <= 1, f"{place}[2]", "a weight of at most 1")
        return Step(source, target, Fraction(weight), number(estimate, f"{place}[3]"))


def read(path: str) -> Certificate:
    def without_repeats(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
        require(len(dict(pairs)) == len(pairs), "a key is given twice", Malformed)
        return dict(pairs)

    try:
        with open(path, "rb") as file:
            data = file.read(MOST_BYTES + 1)
        # The counts of lists and of items bound the memory that the parser takes.
        is_large = data.count(b"[") + data.count(b"{") > MOST_STEPS + 2_000 or data.count(b",") > 6 * MOST_STEPS
        limits = f"{MOST_BYTES >> 20} MiB, {MOST_VARIABLES} variables and {MOST_STEPS} steps"
        require(len(data) <= MOST_BYTES and not is_large, f"it is too large; the limits are {limits}", Malformed)
        fields = json.loads(data, object_pairs_hook=without_repeats)
    except (OSError, ValueError, RecursionError) as error:
        raise Malformed(f"it cannot be read as JSON: {error}") from None
    require(type(fields) is dict, "it is not a JSON object", Malformed)
    return Certificate(fields)


def whole(rows: list[list[Fraction]], least_unit: int = 1) -> tuple[list[list[int]], int]:
    """Doubles as whole numbers, and the power of two that they were multiplied by [checker#the-objective]."""
    unit = max(least_unit, *(value.denominator for row in rows for value in row))
    return [[value.numerator * (unit // value.denominator) for value in row] for row in rows], unit


class Objective:
    """On the simplex f(x) = xᵀHx/2, with H = Q + c1ᵀ + 1cᵀ [checker#the-objective]. `q` and `h` are in 1/`unit`."""

    def __init__(self, stated: Certificate) -> None:
        (*self.q, c), self.unit = whole([*stated.q, stated.c])
        self.h = [[entry + c[i] + c[j] for j, entry in enumerate(row)] for i, row in enumerate(self.q)]
        # The size of the terms in a slope on the face. An offset that all of Q or all of c shares does not count.
        of_c = min(max(c) - min(c), max(abs(c[i]) for i in stated.face))
        self.size = Fraction(max(map(max, self.q)) - min(map(min, self.q)) + of_c or 1, self.unit)

    def along(self, vertices: list[int]) -> list[list[int]]:
        """The lower triangle of H along the moves eᵢ − e_b, where b is the first vertex [checker#the-objective]."""
        (b, *others), h = vertices, self.h
        return [[h[i][j] - h[i][b] - h[b][j] + h[b][b] for j in others[: k + 1]] for k, i in enumerate(others)]


class Point:
    """x = w/Σw for whole `weights` w, with their `image` Hw, `product` wᵀHw and `square` [checker#the-objective]."""

    def __init__(self, f: Objective, weights: list[int]) -> None:
        self.f, self.weights, self.image = f, [0] * len(weights), [0] * len(weights)
        self.total = self.product = self.square = 0
        for vertex in compress(range(len(weights)), weights):
            self.add(vertex, weights[vertex])

    def add(self, vertex: int, amount: int) -> None:
        """Adds to one weight [checker#the-objective]. It makes new lists, so a copy of the point does not change."""
        self.product += amount * (2 * self.image[vertex] + amount * self.f.h[vertex][vertex])
        self.square += amount * (2 * self.weights[vertex] + amount)
        self.weights, self.total = self.weights.copy(), self.total + amount
        self.weights[vertex] += amount
        self.image = [old + amount * entry for old, entry in zip(self.image, self.f.h[vertex], strict=True)]

    def weight(self, vertex: int) -> Fraction:
        return Fraction(self.weights[vertex], self.total)

    def scaled(self, entry: int) -> Fraction:
        """An entry of Hw, as an entry of the gradient Hx [checker#the-objective]."""
        return Fraction(entry, self.total * self.f.unit)

    def gradient(self, end: int | None = None) -> Fraction:
        """The gradient times a vertex, or times x itself, which is 2f(x) [checker#the-objective]."""
        return self.scaled(self.product) / self.total if end is None else self.scaled(self.image[end])

    def curvature_and_norm(self, step: Step) -> tuple[Fraction, Fraction]:
        """dᵀHd and ‖d‖², for the direction d of a step from x [checker#the-objective]."""
        (i, *other), h = [end for end in (step.source, step.target) if end is not None], self.f.h
        if other:
            return Fraction(h[i][i] - 2 * h[i][other[0]] + h[other[0]][other[0]], self.f.unit), Fraction(2)
        curvature = (h[i][i] * self.total - 2 * self.image[i]) * self.total + self.product
        norm = (self.total - 2 * self.weights[i]) * self.total + self.square
        return Fraction(curvature, self.total**2 * self.f.unit), Fraction(norm, self.total**2)


def substitute(factor: list[list[int]], column: list[int]) -> list[int]:
    """Solves a lower triangular system, with each division rounded down [checker#a-factorisation-in-integers]."""
    solved: list[int] = []
    for row, entry in zip(factor, column, strict=False):
        solved.append((entry - sum(map(mul, row, solved))) // row[-1])
    return solved


def factorise(lower: list[list[int]]) -> list[list[int]] | None:
    """Cholesky's factor, rounded down, or None if a pivot is not positive [checker#a-factorisation-in-integers]."""
    factor: list[list[int]] = []
    for row in lower:
        line = substitute(factor, row)
        if (pivot := row[-1] - sum(map(mul, line, line))) <= 0:
            return None
        factor.append([*line, isqrt(pivot)])
    return factor


def curvature_bound(f: Objective, vertices: list[int], hint: Fraction, sign: int = 1) -> Fraction | None:
    """A number just under `hint`, if it is proved to be below the curvature of sign·f along every direction among the
    vertices. Otherwise None [checker#a-factorisation-in-integers]."""
    slack = (TOLERANCE * abs(hint) or f.size / 2**100) * f.unit
    lower, bound = f.along(vertices), hint * f.unit - slack
    top = max((abs(entry) for row in lower for entry in row), default=0) + 2 * abs(bound)
    root = ceil(8 * len(vertices) * top / slack)  # No diagonal entry of the factor exceeds this.
    scale = root**2 / top
    (numerator, denominator), shift = scale.as_integer_ratio(), ceil(scale * bound)
    scaled = [[sign * entry * numerator // denominator - shift for entry in row] for row in lower]
    for row in scaled:
        row[-1] -= shift + len(vertices) * (root + 3)
    return None if factorise(scaled) is None else bound / f.unit


def prove_curvature(stated: Certificate, f: Objective) -> tuple[Fraction, Fraction]:
    """Two numbers, within the tolerance of [−L, L], between which the curvature of f lies [certificates#l]."""
    least, most = max(stated.least_curvature, -stated.lipschitz), min(stated.greatest_curvature, stated.lipschitz)
    if (negated := curvature_bound(f, list(range(stated.n)), -most, sign=-1)) is None:
        raise Unproved(f"`L` or `greatest_curvature` is too small: f has a curvature above {show(most)}.")
    if (below := curvature_bound(f, list(range(stated.n)), least)) is None:
        raise Unproved(f"`L` is too small or `least_curvature` too large: f has a curvature below {show(least)}.")
    return below, -negated


def moved(f: Objective, weights: list[int], vertices: list[int], amounts: list[int]) -> Point:
    """The point at which each later vertex has taken its amount from the first [checker#the-stationary-point]."""
    changes = dict(zip(vertices, [-sum(amounts), *amounts], strict=True))
    return Point(f, [weight + changes.get(i, 0) for i, weight in enumerate(weights)])


def enclose(y: Point, vertices: list[int], modulus: Fraction) -> tuple[Point, Fraction]:
    """A Newton step from y among the vertices, and a bound on the ℓ1 distance from its end to the minimiser on their
    affine hull. The bound does not rest on the step's accuracy [checker#the-stationary-point]."""
    if factor := factorise([[entry << 160 for entry in row] for row in y.f.along(vertices)]):
        halfway = substitute(factor, [(y.image[vertices[0]] - y.image[i]) << 160 for i in vertices[1:]])
        transposed = [[row[j] for row in reversed(factor[j:])] for j in reversed(range(len(factor)))]
        y = moved(y.f, y.weights, vertices, substitute(transposed, halfway[::-1])[::-1])
    slopes = [y.gradient(i) for i in vertices]
    return y, len(vertices) * (max(slopes) - min(slopes)) / (2 * modulus)


def solve_exactly(y: Point, vertices: list[int]) -> Point:
    """Moves y among the vertices to a minimiser on their affine hull, if there is one. Bareiss's elimination also
    proves f convex there [checker#exact-elimination]."""
    lower, eliminated, determinant = y.f.along(vertices), list[list[int]](), 1
    rows = [[row[k] for row in lower[k:]] + [y.image[vertices[0]] - y.image[i]] for k, i in enumerate(vertices[1:])]
    while rows:
        top, *rows = rows
        require(top[0] > 0 or not any(top[:-1]), f"f is not convex along the stated face. {DESTROYED}")
        require(len(rows) * top[0].bit_length() <= 500_000, "The face is too large for the exact proof that it needs.")
        if top[0]:
            pairs = ((top[k], zip(row, top[k:], strict=True)) for k, row in enumerate(rows, 1))
            rows = [[(top[0] * entry - lead * above) // determinant for entry, above in row] for lead, row in pairs]
        eliminated, determinant = [top, *eliminated], top[0] or determinant
    amounts: list[int] = []
    for top in eliminated:  # From the last row up. A move with no pivot keeps the amount 0.
        amounts.insert(0, (determinant * top[-1] - sum(map(mul, top[1:-1], amounts))) // top[0] if top[0] else 0)
    return moved(y.f, [weight * determinant for weight in y.weights], vertices, amounts)


class Place(NamedTuple):
    """|J_k|, the weight off the face, and the ℓ1 distance to the point that stands for x* [checks#notation]."""

    stray: int
    stray_weight: Fraction
    distance: Fraction


class Stationary:
    """A stationary point x* with the stated face, along which f is convex [checker#the-stationary-point].

    `point` is within `error` of x* in the ℓ1 norm. `delta` encloses δ, unless the face is the whole simplex.
    `curvature` is μ_F or 0, and `minimum` is at most f(x*).
    """

    def __init__(self, stated: Certificate, f: Objective, lipschitz: Fraction) -> None:
        self.face = face = sorted(stated.face, key=lambda i: -stated.solution[i])
        self.off_face = sorted(set(range(stated.n)) - set(face))
        require(sum(stated.solution[i] for i in face) == sum(stated.solution) > 0, "`solution` is not on the face.")
        hint = Point(f, whole([stated.solution], 2**256)[0][0])
        # Vertices with the same row of H along the face have the same slope, so the heaviest stands for them all.
        distinct = sorted({tuple(f.h[i][j] for j in face): i for i in reversed(face)}.values(), key=face.index)
        modulus = curvature_bound(f, distinct, stated.face_curvature or f.size / 2**50) or ZERO
        require(modulus or not stated.face_curvature, "f has less than the stated curvature along the face.")
        x, error = enclose(hint, distinct, modulus) if modulus else (hint, INFINITE)
        if any(abs(x.weight(i)) <= error for i in distinct):  # The enclosure leaves the sign of a weight open.
            x, error = solve_exactly(hint, [i for i in distinct if hint.weights[i] or not modulus]), ZERO
        self.point, self.error, self.curvature = x, error, modulus if distinct == face else ZERO
        slopes = [x.gradient(i) - x.gradient(face[0]) for i in range(stated.n)]
        for i in face:
            failure = f"No stationary point with the stated face is found: the multiplier of vertex {i} is not zero"
            require(x.weights[i] >= 0, f"{failure} unless its weight is {show(x.weight(i), 3)}. {DESTROYED}")
            require(error or not slopes[i], f"{failure}, but {show(slopes[i], 3)}. {DESTROYED}")
        self.minimum = x.gradient() / 2 - error * max(abs(slopes[i]) for i in face)
        least, vertex = min(((slopes[i], i) for i in self.off_face), default=(INFINITE, None))
        self.delta = (least - lipschitz * error, least + lipschitz * error)
        require(self.delta[0] > 0, f"Vertex {vertex} is off the stated face, but its multiplier is {show(least)}.")

    def radius(self, lipschitz: Fraction, method: str = "away") -> tuple[Fraction, Fraction]:
        """The two ends of r* [checks#notation], or of the radius of another method [results#pairwise-steps]. The upper
        end allows for the stated L, which is below the proved one by the tolerance."""
        share = {"away": Fraction(1), "pairwise": ZERO, "blended-pairwise": Fraction(1, 2)}[method]
        least, most = self.delta
        ends = least / (2 * lipschitz + share * least), most / (2 * lipschitz * (1 - TOLERANCE) + share * most)
        return ends if self.off_face else (INFINITE, INFINITE)

    def place(self, x: Point) -> Place:
        """Where x stands against x* and its face [checks#notation]."""
        y, on_face = self.point, [x.weights[i] for i in self.face]
        outside = x.total - sum(on_face)
        inside = sum(abs(x.weights[i] * y.total - y.weights[i] * x.total) for i in self.face)
        stray = len(self.off_face) - (x.weights.count(0) - on_face.count(0))
        return Place(stray, Fraction(outside, x.total), Fraction(inside + outside * y.total, x.total * y.total))


def prove_stated_radius(stated: Certificate, f: Objective, limit: Stationary) -> None:
    """Compares the stated δ and r* with the proved δ [checks#notation]."""
    are_null = {not limit.off_face, stated.delta is None, stated.r_star is None}
    require(len(are_null) == 1, "`delta_min` and `r_star` must be null just when the face is the whole simplex.")
    if stated.delta is not None and stated.r_star is not None:
        allowed = stated.delta / 10**6 + min(f.size / 10**14, stated.delta / 8)
        is_close = all(abs(end - stated.delta) <= allowed for end in limit.delta)
        require(is_close, f"delta is {show(limit.delta[0])}, and not the stated {show(stated.delta)}.")
        radius = stated.delta / (stated.delta + 2 * RULES[stated.rule] * stated.lipschitz)
        require(abs(radius - stated.r_star) <= TOLERANCE * radius, f"r* is {show(radius)}, and not the stated one.")


def steepest_slope(method: str, x: Point, step: Step) -> Fraction:
    """The slope of the direction that the method takes at x, if the step's is one of its kinds [checker#a-step]."""
    in_use, (source, target, _, _) = list(compress(x.image, x.weights)), step
    least, top, mean = x.scaled(min(x.image)), x.scaled(max(in_use)), x.gradient()
    require(source is None or x.weights[source], "it moves weight from a vertex that has none")
    if method == "away":
        require(source is None or (target is None and 3 * x.weight(source) <= 2), "the method has no such direction")
        return max(mean - least, top - mean)
    if method == "pairwise":
        require(source is not None and target is not None, "it does not join two vertices")
        return top - least
    require(source is None or (target is not None and x.weights[target]), "it does not join two vertices in use")
    return max(mean - least, top - x.scaled(min(in_use)))


def move(x: Point, step: Step) -> tuple[Point, Fraction, Fraction]:
    """The next iterate, α and α_max. Weights are rounded up, so that only a stated 0 is a drop [checker#a-step]."""
    (source, target, weight, _), total = step, x.total
    if source is not None and target is not None:
        cap, amount = x.weight(source), max(0, x.weights[source] - ceil(weight * total))
        x.add(source, -amount)
        x.add(target, amount)
        return x, Fraction(amount, total), cap
    (vertex,) = [end for end in (source, target) if end is not None]
    own, rest, is_toward = x.weights[vertex], total - x.weights[vertex], source is None
    if weight == 1 and is_toward:
        return Point(x.f, [(i == vertex) << 128 for i in range(len(x.weights))]), weight, weight
    wanted = own if weight == 1 else ceil(rest * weight / (1 - weight))
    x.add(vertex, max(0, wanted - own) if is_toward else min(0, wanted - own))
    alpha, cap = Fraction(abs(x.total - total), x.total), Fraction(1) if is_toward else Fraction(own, rest)
    return x if x.total > 2**100 else Point(x.f, [w << 64 for w in x.weights]), alpha, cap


class Line(NamedTuple):
    """f along the direction d of a step, which is of length α ≤ α_max [checker#a-step]."""

    slope: Fraction  # −∇f(x)ᵀd
    curvature: Fraction  # dᵀQd
    norm: Fraction  # ‖d‖²
    alpha: Fraction
    cap: Fraction

    def error(self, divisor: Fraction) -> Fraction:
        """How far the slope is from one for which α = min(α_max, slope/divisor) [checker#a-step]."""
        excess = self.alpha * max(divisor, ZERO) - self.slope
        return excess if self.alpha == self.cap else abs(excess)

    def armijo_error(self, size: Fraction) -> Fraction:
        """The same for halving α_max until f falls by α·slope/4, or slope ≥ 2α·curvature/3 [checker#a-step]."""
        tried = self.cap if self.alpha == self.cap else self.cap / 2
        while 2 * tried > 3 * self.alpha and tried > self.cap / 2**200:
            tried /= 2
        needed = 2 * tried * self.curvature / 3
        of_longer = self.slope - 2 * needed if tried < self.cap else ZERO
        return max(abs(tried - self.alpha) * size, needed - self.slope, of_longer)

    def adaptive_error(self, lipschitz: Fraction, before: Fraction, now: Fraction) -> Fraction:
        """The same for lowering an estimate of L, and doubling it until estimate·‖d‖² ≥ curvature [checker#a-step]."""
        estimate, errors = max(before * 9 / 10, lipschitz / 2**52), [self.error(now * self.norm)]
        while estimate < min(lipschitz, now * (1 - TOLERANCE)):
            tried = min(self.cap, self.slope / (estimate * self.norm)) if self.norm else self.cap
            errors.append(tried * (estimate * self.norm - self.curvature))
            estimate *= 2
        require(abs(estimate - now) <= TOLERANCE * estimate, "the rule does not reach its estimate of L")
        return max(*errors, self.alpha * (self.curvature - now * self.norm))


def after_last(conditions: Iterable[bool]) -> int:
    """The least k from which all the conditions are false, as M, k_r and q are defined [checks#notation]."""
    return max((k + 1 for k, condition in enumerate(conditions) if condition), default=0)


class Run:
    """The iterates that the file defines, each step of which is proved to be the method's [checker#a-step].

    `places` has an entry for each iterate, and `decreases` one for each step. `error` is the most that a slope is off.
    """

    def __init__(self, stated: Certificate, f: Objective, limit: Stationary) -> None:
        self.x, self.estimate = Point(f, whole([stated.x0], 2**128)[0][0]), stated.lipschitz
        self.places, self.decreases, self.error = [limit.place(self.x)], list[Fraction](), ZERO
        allowed = min(TOLERANCE * f.size, limit.delta[0] / 8)
        for k, step in enumerate(stated.steps):
            try:
                self.take(step, stated, allowed)
            except Unproved as why:
                raise Unproved(f"Step {k} is no {stated.method} step with the rule {stated.rule}: {why}.") from None
            self.places.append(limit.place(self.x))
        self.identified_at = after_last(place.stray > 0 for place in self.places)
        self.excess: Fraction = self.x.gradient() / 2 - limit.minimum  # An upper bound on h at the last iterate.

    def take(self, step: Step, stated: Certificate, allowed: Fraction) -> None:
        """Takes one step, and proves that its direction and its length are the method's [checker#a-step]."""
        steepest, (curvature, norm) = steepest_slope(stated.method, self.x, step), self.x.curvature_and_norm(step)
        slope = self.x.gradient(step.source) - self.x.gradient(step.target)
        self.x, alpha, cap = move(self.x, step)
        line = Line(slope, curvature, norm, alpha, cap)
        if stated.rule == "armijo":
            of_length = line.armijo_error(self.x.f.size)
        elif stated.rule == "adaptive":
            of_length = line.adaptive_error(stated.lipschitz, self.estimate, step.estimate)
        else:
            of_length = line.error(stated.lipschitz * norm if stated.rule == "short" else curvature)
        for part, error in [("direction", steepest - slope), ("length", of_length)]:
            if error > allowed + TOLERANCE * steepest:
                raise Unproved(f"its {part} is off by a slope of {show(error, 3)}")
            self.error = max(self.error, error)
        self.estimate = step.estimate
        self.decreases.append(alpha * (slope - alpha * curvature / 2))


class Proof:
    """All that is proved of a certificate. Making one raises `Unproved` at the first thing that fails."""

    def __init__(self, stated: Certificate) -> None:
        self.stated, self.f = stated, Objective(stated)
        self.least_curvature, self.greatest_curvature = prove_curvature(stated, self.f)
        self.lipschitz = max(stated.lipschitz * (1 + TOLERANCE), self.greatest_curvature, -self.least_curvature)
        self.rule_lipschitz = RULES[stated.rule] * self.lipschitz
        self.limit = Stationary(stated, self.f, self.lipschitz)
        prove_stated_radius(stated, self.f, self.limit)
        self.run = run = Run(stated, self.f, self.limit)
        require(not run.places[-1].stray, "The steps end before the run has reached the face.")
        require(run.identified_at == stated.identified_at, f"M is {run.identified_at}, and not the stated one.")
        require(self.is_confined() or self.keeps_face(), "M is not proved final: the steps end too far above f(x*).")
        self.tightened_m = run.identified_at * stated.tighten

    def is_confined(self) -> bool:
        """Whether no later iterate can leave the face or the radius r* [certificates#when-m-is-final]."""
        radius, _ = self.limit.radius(self.rule_lipschitz)
        return self.run.excess < self.limit.curvature * radius**2 / (2 * len(self.limit.face))

    def keeps_face(self) -> bool:
        """Whether ω(h + η) < δ, so that no later iterate can leave the face [checker#nearly-convex]."""
        h, delta = self.run.excess + max(ZERO, -self.least_curvature), self.limit.delta[0]
        most = self.greatest_curvature
        return 4 * most * h < delta**2 if h <= most else h + most < delta

    def radius_verdict(self) -> tuple[str, str]:
        """Theorem 3.1 [checks#the-papers-results], or its form for [results#pairwise-steps]."""
        low, high = (end * self.stated.tighten for end in self.limit.radius(self.rule_lipschitz, self.stated.method))
        places, error = self.run.places, self.limit.error
        inside = {k for k, place in enumerate(places[:-1]) if place.distance + error < low}
        failed = [k for k, place in enumerate(places[1:]) if place.stray > max(0, places[k].stray - 1)]
        if violations := inside.intersection(failed):
            return "violated", f"step {min(violations)} starts inside the radius, and does not shrink J"
        if inside and all(places[k].distance - error >= high for k in failed):
            return "holds", f"each step from inside the radius, {len(inside)} in all, shrinks J or keeps it empty"
        return "inconclusive", "no step is surely inside the radius, or one that fails may be"

    def entry_verdict(self) -> tuple[str, str]:
        """Proposition 4.1, or its form for [results#pairwise-steps], at both ends of k_r [checker#the-verdicts]."""
        low, high = self.limit.radius(self.rule_lipschitz, self.stated.method)
        places, error, added = self.run.places, self.limit.error, len(self.limit.off_face)
        least = (place.distance - error if self.limit.curvature else 2 * place.stray_weight for place in places)
        early = after_last(distance >= high for distance in least)
        late = after_last(place.distance + error >= low for place in places)
        if self.is_confined() and self.tightened_m > late + added:
            return "violated", f"k_r is at most {late}, and |I^c| = {added}"
        verdict = "holds" if self.tightened_m <= early + added else "inconclusive"
        return verdict, f"k_r is at least {early}, and |I^c| = {added}"

    def is_regular(self) -> bool:
        """Whether Q passes the congruence, so that no face is singular [results#theorem-53-at-any-n]."""
        q = self.f.q
        period = (q[0][0] & -q[0][0]) << len(q).bit_length()  # The lowest bit of Q₁₁, times a power of two above n.
        residues = ((entry - q[0][0] * (i == j)) % period for i, row in enumerate(q) for j, entry in enumerate(row))
        return period != 0 and not any(residues)

    def greatest_theta(self) -> Fraction:
        """An upper bound on every θ: the least gap/distance² of some points near x* [checker#an-upper-bound-on-θ]."""
        limit, y, ratios = self.limit, self.limit.point, []
        reach = limit.radius(self.lipschitz)[0] / 2 - limit.error
        require(reach > 2 * limit.error and reach * y.total > 8, "Theorem 5.3 is not proved: r* is too near to 0.")
        for i in [i for i, weight in enumerate(y.weights) if 4 * weight < 3 * y.total]:
            x, share = copy(y), reach / (2 * (1 - y.weight(i)))
            x.add(i, y.total * share // (1 - share))  # x is then between reach/2 and reach from y.
            ratios.append((x.gradient() - x.scaled(min(x.image))) / (limit.place(x).distance - limit.error) ** 2)
        return min(ratios)

    def nonconvex_verdict(self) -> tuple[str, str]:
        """Theorem 5.3 for p = 2, at both ends of q [checker#the-verdicts]."""
        n, lipschitz, is_convex = self.stated.n, self.lipschitz, self.least_curvature > 0
        if self.stated.rule != "short":
            return "not-applicable", "the theorem is about short steps"
        if is_convex:
            theta, route = self.least_curvature / n, "f is strongly convex; for p = 2 and theta = mu/n"
        elif self.limit.off_face and self.is_confined() and self.is_regular():
            theta, route = self.greatest_theta(), "Q is regular; for p = 2 and every valid theta"
        else:
            return "inconclusive", "neither strong convexity nor a regular Q with an isolated x* is proved"
        low, high = (min(lipschitz, theta**2 * r**4 / (4 * lipschitz)) for r in self.limit.radius(lipschitz))
        early = after_last(decrease > high * (1 + TOLERANCE) for decrease in self.run.decreases)
        late = after_last(decrease >= low for decrease in self.run.decreases)
        if is_convex and self.run.excess < low and self.tightened_m > late + 2 * n:
            return "violated", f"{route}, q is at most {late}"
        return "holds" if self.tightened_m <= early + 2 * n else "inconclusive", f"{route}, q is at least {early}"

    def lines(self) -> list[str]:
        """What is proved, in words. Raises `Unproved` if a stated verdict is not."""
        stated, limit, run = self.stated, self.limit, self.run
        least, most = show(self.least_curvature, 10, ROUND_FLOOR), show(self.lipschitz, 10, ROUND_CEILING)
        constants = f"delta = {show(limit.delta[0], 7)} and r* = {show(limit.radius(self.rule_lipschitz)[0], 7)}"
        lines = [
            f"PROVED, for f(x) = x'Qx/2 + c'x on the simplex with n = {stated.n}:",
            f"The curvature of f along the simplex is at least {least}, and at most L = {most} in size.",
            f"A stationary point x* has the stated face, with |I| = {len(limit.face)}, and minimises f on that face.",
            f"At x*, {constants if limit.off_face else 'every multiplier is zero, so r* is infinite'}.",
            f"Each step from x0, {len(stated.steps)} in all, is one of the method `{stated.method}` with the rule "
            f"`{stated.rule}`, to a tolerance of {show(run.error, 2, ROUND_CEILING)} in its slopes.",
            f"M = {run.identified_at}, and it is final: no later step of the method can leave the face.",
        ]
        tightened = "" if stated.tighten == 1 else f", tightened by the factor {show(stated.tighten, 7)}"
        judges = [self.radius_verdict, self.entry_verdict, self.nonconvex_verdict]
        for (name, result), judge in zip(RESULTS[stated.method].items(), judges, strict=False):
            if claimed := stated.verdicts.get(name):
                verdict, why = judge()
                require(verdict == claimed, f'{result}{tightened} is "{verdict}", and not "{claimed}": {why}.')
                lines.append(f"{result}{tightened}: {verdict} ({why}).")
        return lines


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        print("\n- ".join(Proof(read(arguments[0])).lines()))
    except Unproved as failure:
        print(f"NOT PROVED. {failure}")
        return 1
    except (Malformed, MemoryError) as failure:
        print(f"{arguments[0]} is refused: {str(failure) or 'there is too little memory for it'}.", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
