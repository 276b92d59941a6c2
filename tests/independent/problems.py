"""Seeded problems that no generator of the crate made, with f and its gradient in 60 digits."""

import json
import subprocess
from dataclasses import dataclass
from decimal import Decimal, getcontext

import numpy as np

getcontext().prec = 60


def exactly(values, kind=Decimal):
    """An array of the doubles' exact values."""
    values = np.asarray(values, dtype=float)
    return np.array([kind(v) for v in values.ravel().tolist()], dtype=object).reshape(values.shape)


@dataclass
class Problem:
    family: str
    # Samples, returns or Q; and the targets, nothing or c.
    a: np.ndarray
    b: np.ndarray
    domain: str = "simplex"
    radius: float = 1.0
    ridge: float = 0.0
    tradeoff: float = 0.0
    intercept: bool = False

    def write(self, folder, name, solver=""):
        """Writes the data and a spec, and returns the spec's path."""
        lines = [f'family = "{self.family}"']
        if self.family == "quadratic":
            lines += [f"Q = {self.a.tolist()}", f"c = {self.b.tolist()}"]
        else:
            header, table = [f"f{j}" for j in range(self.a.shape[1])], self.a
            if self.family == "portfolio":
                lines += ['values = "returns"', f"tradeoff = {self.tradeoff!r}"]
            else:
                header, table = [*header, "target"], np.column_stack([self.a, self.b])
                lines += [f"intercept = {str(self.intercept).lower()}"]
            rows = [header, *([repr(v) for v in row] for row in table.tolist())]
            (folder / f"{name}.csv").write_text("".join(",".join(row) + "\n" for row in rows))
            lines += [f'data = "{name}.csv"']
        if self.family == "logistic":
            lines += [f"ridge = {self.ridge!r}"]
        if self.family != "portfolio":
            lines += [f'domain = "{self.domain}"']
        if self.domain != "simplex":
            lines += [f"radius = {self.radius!r}"]
        path = folder / f"{name}.toml"
        path.write_text("\n".join(["[problem]", *lines, solver]))
        return path

    def solve(self, program, folder, name):
        """The program's answer, and what it wrote to standard error."""
        done = subprocess.run([program, "solve", self.write(folder, name), "--json"], capture_output=True, text=True)
        assert done.returncode == 0, (name, done.stderr)
        return json.loads(done.stdout), done.stderr

    def solve_along(self, program, folder, name, key, values):
        """The same for a path over `radius` or `tradeoff`, with an answer for each value."""
        flags = ["--values", "returns"] if key == "tradeoff" else ["--domain", self.domain]
        flags += ["--intercept"] * self.intercept + ["--ridge", repr(self.ridge)] * (self.family == "logistic")
        command = [program, "solve", self.write(folder, name).with_suffix(".csv"), "--family", self.family, "--json"]
        done = subprocess.run(
            [*command, *flags, f"--{key}", ",".join(map(repr, values))], capture_output=True, text=True
        )
        assert done.returncode == 0, (name, done.stderr)
        return json.loads(done.stdout), done.stderr

    def quadratic(self, kind):
        """Q, c and the constant in the number type `kind`, with any intercept eliminated."""
        a, b, m = exactly(self.a, kind), exactly(self.b, kind), len(self.a)
        if self.family == "quadratic":
            return a, b, kind(0)
        mean = a.sum(axis=0) / m
        if self.family == "portfolio":
            return (a - mean).T @ (a - mean) / (m - 1), -kind(self.tradeoff) * mean, kind(0)
        if self.intercept:
            a, b = a - mean, b - b.sum() / m
        return a.T @ a, -(a.T @ b), b @ b / 2

    def scores(self, x):
        """The predictions of a logistic model."""
        scores = exactly(self.a) @ x
        return scores + best_intercept(scores, exactly(self.b)) if self.intercept else scores

    def evaluate(self, x):
        """f and its gradient at a point of decimals."""
        if self.family != "logistic":
            q, c, constant = self.quadratic(Decimal)
            return x @ (q @ x) / 2 + c @ x + constant, q @ x + c
        a, labels, ridge = exactly(self.a), exactly(self.b), Decimal(self.ridge)
        margins = labels * self.scores(x)
        value = sum(softplus(-margin) for margin in margins) / len(a)
        slopes = -labels * np.array([sigmoid(-margin) for margin in margins])
        return value + ridge * (x @ x) / 2, a.T @ slopes / len(a) + ridge * x

    def gap(self, x, gradient):
        norm = sum if self.domain == "cube" else max
        least = min(gradient) if self.domain == "simplex" else -Decimal(self.radius) * norm(abs(gradient))
        return gradient @ x - least * (sum(x) if self.domain == "simplex" else 1)

    def feasible(self, x):
        """A point of the domain near x, in decimals."""
        if self.domain == "cube":
            return exactly(np.clip(x, -self.radius, self.radius))
        x = exactly(np.maximum(x, 0) if self.domain == "simplex" else x)
        size = sum(abs(x)) / Decimal(self.radius)
        return x / size if self.domain == "simplex" or size > 1 else x


def tail(s):
    return (-abs(s)).exp() if abs(s) < 2000 else Decimal(0)


def softplus(s):
    small = tail(s)
    return max(s, 0) + ((1 + small).ln() if small > 1e-20 else small - small * small / 2)


def sigmoid(s):
    return (1 if s > 0 else tail(s)) / (1 + tail(s))


def best_intercept(scores, labels):
    """Bisection in doubles, and then Newton's method."""
    rough, signs = (scores - scores[0]).astype(float), labels.astype(float)
    low, high = -abs(rough).max() - 50, abs(rough).max() + 50
    for _ in range(120):
        middle = (low + high) / 2
        logs = -np.logaddexp(0, signs * (rough + middle))
        is_low = np.logaddexp.reduce(logs[signs > 0]) > np.logaddexp.reduce(logs[signs < 0])
        low, high = (middle, high) if is_low else (low, middle)
    t = Decimal(middle) - scores[0]
    for _ in range(3):
        p = np.array([sigmoid(-margin) for margin in labels * (scores + t)])
        bend = p @ (1 - p)
        if abs(labels @ p) < bend:
            t += labels @ p / bend
    return t


def with_both_classes(scores):
    labels = np.where(scores > np.median(scores), 1.0, -1.0)
    labels[np.argmax(scores)], labels[np.argmin(scores)] = 1.0, -1.0
    if abs(labels.sum()) == len(labels):
        labels[0] *= -1
    return labels


def add_twins(rng, a):
    """Repeats a column, perhaps negated, and may make one constant or zero."""
    n = a.shape[1]
    a[:, rng.integers(n)] = a[:, rng.integers(n)] * rng.choice([1, 1, -1])
    if rng.random() < 0.3:
        a[:, rng.integers(n)] = rng.choice([0.0, 1.0])


def messy(seed):
    """Column scales from 1e-3 to 1e7, offsets, twins, wide data, separable labels and huge balls."""
    rng = np.random.default_rng([1, seed])
    family = ["lasso", "logistic", "portfolio", "quadratic"][seed % 4]
    n = int(rng.integers(2, 25))
    m = int(rng.integers(3, n + 3)) if rng.random() < 0.3 else int(rng.integers(n + 2, 60))
    base = rng.standard_normal((m, n)) + rng.choice([0, 3]) * rng.standard_normal((m, 1))
    signal = base @ (rng.standard_normal(n) * (rng.random(n) < 0.5)) + base[:, 0]
    scales = 10.0 ** rng.uniform(-3, 7 if rng.random() < 0.8 else 0, n)
    a = (base + rng.choice([0, 0, 5, 1000]) * rng.random(n)) * scales
    if rng.random() < 0.4:
        add_twins(rng, a)
    domain = str(rng.choice(["l1-ball", "l1-ball", "l1-ball", "cube", "simplex"]))
    radius = 1.0 if domain == "simplex" else float(10.0 ** rng.choice([-2, 0, 1, 3, 9]))
    noise, intercept = rng.choice([0, 0.3, 2]) * rng.standard_normal(m), bool(rng.random() < 0.4)
    if family == "lasso":
        return Problem(family, a, signal + noise + rng.choice([0, 100]), domain, radius, intercept=intercept)
    if family == "logistic":
        ridge = float(rng.choice([0, 0, 1e-4, 1e-2]))
        return Problem(family, a, with_both_classes(signal + noise), domain, radius, ridge, intercept=intercept)
    if family == "portfolio":
        return Problem(family, a * 1e-4, np.zeros(0), tradeoff=float(rng.choice([0, 1e-3, 1])))
    # Small integers times powers of two, so that a singular Q is exactly semidefinite.
    factor = rng.integers(-9, 10, (m, n)) * 2.0 ** np.round(np.log2(scales))
    if rng.random() < 0.4:
        factor[:, 0] = factor[:, -1]
    c = -factor.T @ rng.integers(-9, 10, m) + rng.choice([0, 1]) * rng.standard_normal(n)
    return Problem(family, factor.T @ factor, c + (domain == "simplex") * rng.choice([0, 1e9]), domain, radius)


def nearly_riskless(seed):
    """Returns of which some, or all, vary only in their last digits, as a deposit's do."""
    rng = np.random.default_rng([6, seed])
    n, m = int(rng.integers(2, 7)), int(rng.integers(3, 12))
    spreads = 10.0 ** rng.choice([-30, -17, -16, -13, -9, -5, -2][: rng.choice([3, 7, 7])], n)
    returns = rng.uniform(0, 0.1, n).round(rng.choice([2, 16])) + spreads * rng.standard_normal((m, n))
    if rng.random() < 0.5:
        prices = 100 * np.cumprod(np.vstack([np.ones(n), 1 + returns]), axis=0)
        returns = prices[1:] / prices[:-1] - 1
    return Problem("portfolio", returns, np.zeros(0))


def well_scaled(seed):
    """Convex, and often singular or degenerate: half have small integers for data."""
    rng = np.random.default_rng([2, seed])
    family = ["quadratic", "quadratic", "lasso", "lasso", "portfolio", "logistic"][seed % 6]
    n, is_integer = int(rng.integers(2, 11)), family == "quadratic" or rng.random() < 0.5
    m = int(rng.integers(1 if family == "quadratic" else 3, 2 * n + 4)) + (20 if family == "logistic" else 0)

    def draw(*shape):
        return rng.integers(-3, 4, shape).astype(float) if is_integer else rng.standard_normal(shape)

    a = draw(m, n)
    if rng.random() < 0.35:
        add_twins(rng, a)
    domain = str(rng.choice(["simplex", "l1-ball", "cube"]))
    radius, intercept = 1.0 if domain == "simplex" else float(rng.choice([0.5, 1, 2, 10])), bool(rng.random() < 0.3)
    if family == "quadratic":
        return Problem(family, a.T @ a, draw(n) * rng.choice([0, 1, 1]), domain, radius)
    if family == "lasso":
        return Problem(family, a, draw(m), domain, radius, intercept=intercept)
    if family == "logistic":
        labels, ridge = with_both_classes(a[:, 0] + 3 * rng.standard_normal(m)), float(rng.choice([0, 0, 0.01]))
        return Problem(family, a, labels, domain, min(radius, 2.0), ridge, intercept=intercept)
    if rng.random() < 0.3:
        a[:, rng.integers(n)] = 0.25
    return Problem(family, a / 64, np.zeros(0), tradeoff=float(rng.choice([0, 1 / 64, 1 / 8])))
