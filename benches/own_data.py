"""The tables on data that our generators did not make: regressions, paths, frontiers and a user's dense Q."""

import csv
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cvxcla
import numpy as np
import scipy.linalg
from common import Program, by_turns, duration, table, timed, times
from peers import Array
from regression import (
    ACCURACY,
    PATIENCE,
    PEERS,
    Regression,
    best_answers,
    correlated,
    peers_for,
    planted,
    regressions,
    scattered,
    tuned,
    with_numpy_steps,
)


def listed(values: Array) -> str:
    return ",".join(map(repr, values.tolist()))


def race(program: Program, data: Regression, file: Path, name: str, divisors: Array) -> list[str]:
    """A row for the penalties that are the greatest one over the divisors."""
    penalties = data.greatest_penalty / divisors
    best = best_answers(data, penalties)
    arguments = [str(file), "--family", data.family, "--radius", listed(np.abs(best).sum(axis=1))]
    for answer, theirs in zip(program.solve(*arguments), best, strict=True):
        if data.loss(np.array(answer["x"])) > data.loss(theirs) * (1 + ACCURACY):
            sys.exit(f"{data.family}, {data.name}: our loss is the greater")
    peers = {peer: tuned(solver, data, penalties, best) for peer, solver in peers_for(data).items()}
    contestants: dict[str, Callable[[], float]] = {peer: partial(timed, call) for peer, call in peers.items() if call}
    seconds = by_turns({"ours": partial(program.seconds, *arguments), **contestants})
    cells = [duration(seconds[p]) if p in seconds else f"over {PATIENCE} s" if p in peers else "" for p in PEERS]
    fastest = min(seconds.get(peer, PATIENCE) for peer in PEERS[:3] if peer in peers)
    row = [data.family, data.name, name, f"{np.count_nonzero(best[-1]):,}", duration(seconds["ours"]), *cells]
    print(*row, sep=" | ", file=sys.stderr)
    return [*row, times(fastest / seconds["ours"])]


def regression_table(program: Program) -> str:
    single, paths = [], []
    for data in regressions():
        file, is_wide = data.save(program.scratch), data.name.startswith(("400", "500"))
        # On sparse data a logistic fit uses a third as many features as samples already at a fifth.
        is_full_early = data.family == "logistic" and "entries" in data.name
        for divisor in [20, 100] if is_wide else [5, 20] if is_full_early else [20]:
            single.append(race(program, data, file, f"1/{divisor}", np.array([divisor])))
        if data.name.startswith("400") or (data.family == "lasso" and not is_wide):
            last = 100 if data.family == "lasso" and "entries" not in data.name else 20
            paths.append(race(program, data, file, f"100 down to 1/{last}", np.geomspace(1.1, last, 100)))
    header = ["loss", "samples × features", "penalty", "support", "awaystep", *PEERS, "fastest of three / ours"]
    return table(header, single + paths)


def growth_table(program: Program) -> str:
    """More samples or more features, with the same true coefficients and the same radius."""
    rng, rows = np.random.default_rng(1), []
    pairs = {
        "dense, 400 × 4,000, then ten times the features": (correlated(400, 40000, rng), np.s_[:, :4000]),
        "dense, 2,000 × 500, then ten times the samples": (correlated(20000, 500, rng), np.s_[:2000, :]),
        "sparse, 10⁶ entries, then ten times the samples": (scattered(10**5, 10**4, 10**7, rng), np.s_[:10000, :]),
    }
    for name, (a, part) in pairs.items():
        truth = np.zeros(a.shape[1])
        truth[:400:20] = rng.choice([-1, 1], 20)
        signal, measured = a @ truth, []
        b = signal + signal.std() / 5 * rng.standard_normal(len(signal))
        for data in [Regression(name, "lasso", a[part], b[part[0]]), Regression(name, "lasso", a, b)]:
            arguments = [str(data.save(program.scratch)), "--family", "lasso", "--radius", "12"]
            seconds = by_turns({"ours": partial(program.seconds, *arguments)}, 3)["ours"]
            support = len(program.solve(*arguments)[0]["indices"])
            measured.append((support, seconds, program.watch(program.scratch, "solve", *arguments)[1]))
        (k, first, small), (other_k, second, large) = measured
        cells = [f"{duration(first)}, {duration(second)}", times(second / first), f"{small:.0f}, {large:.0f}"]
        rows.append([name, f"{k}, {other_k}", *cells, times(large / small)])
    return table(["lasso", "support", "time", "ratio", "peak MiB", "ratio"], rows)


def step_table(program: Program) -> str:
    """Our steps are timed by the difference of two runs, which leaves out the search for x*."""

    def run(data: Regression, radius: float, steps: int) -> tuple[float, int]:
        problem = f"family = 'lasso'\ndata = '{data.save(program.scratch)}'\nradius = {radius}"
        with tempfile.TemporaryDirectory(dir=program.scratch) as folder:
            solver = f"step = 'exact'\nstart = 'vertex'\nmax_iterations = {steps}"
            (Path(folder) / "x.toml").write_text(f"[problem]\n{problem}\n[solver]\n{solver}\n")
            program.watch(Path(folder), "x.toml", "--threads", "1")
            (timing,), (outcome,) = (
                csv.DictReader((Path(folder) / "results/x" / name).read_text().splitlines())
                for name in ("timings.csv", "runs.csv")
            )
        return float(timing["seconds"]), int(outcome["iterations"])

    rng, rows = np.random.default_rng(2), []
    for m, n in [(100, 1000), (400, 4000)]:
        data = planted(f"{m:,} × {n:,}", "lasso", correlated(m, n, rng), m // 10, rng)
        radius = float(np.abs(best_answers(data, np.array([data.greatest_penalty / 100]))).sum())
        steps = run(data, radius, 200_000)[1]
        seconds = by_turns(
            {
                "first": lambda: run(data, radius, 1)[0],  # noqa: B023
                "all": lambda: run(data, radius, 200_000)[0],  # noqa: B023
                "image": partial(timed, partial(with_numpy_steps, data, radius, 2000, False)),
                "gram": partial(timed, partial(with_numpy_steps, data, radius, 20000, True)),
            },
            3,
        )
        ours, theirs = (seconds["all"] - seconds["first"]) / steps, [seconds["image"] / 2000, seconds["gram"] / 20000]
        rows.append(
            [data.name, f"{steps:,}", duration(ours), *map(duration, theirs), *(times(t / ours) for t in theirs)]
        )
    header = ["lasso", "steps", "awaystep, all checks", "NumPy, keeping Ax", "NumPy, keeping Gram columns"]
    return table([*header, "first / ours", "second / ours"], rows)


def read_portfolio(file: Path) -> tuple[Array, Array]:
    """The covariance and the mean returns in a file of OR-Library."""
    values = np.array(file.read_text().split(), float)
    n = int(values[0])
    (mean, deviation), (i, j, correlation) = (
        values[1 : 2 * n + 1].reshape(-1, 2).T,
        values[2 * n + 1 :].reshape(-1, 3).T,
    )
    q = np.zeros((n, n))
    q[i.astype(int) - 1, j.astype(int) - 1] = q[j.astype(int) - 1, i.astype(int) - 1] = correlation
    return q * np.outer(deviation, deviation), mean


def portfolios(scratch: Path, nikkei: Path | None) -> Iterator[tuple[str, list[str], Array, Array]]:
    if nikkei:
        yield "Nikkei, 225 assets", [str(nikkei.resolve())], *read_portfolio(nikkei)
    rng = np.random.default_rng(3)
    for n, periods in [(100, 500), (500, 1500)]:
        factors = rng.standard_normal((periods, 5)) @ rng.normal(0.003, 0.004, (5, n))
        returns = factors + rng.uniform(0.01, 0.03, n) * rng.standard_normal((periods, n)) + rng.normal(5e-4, 5e-4, n)
        np.savetxt(
            scratch / "returns.csv", returns, delimiter=",", header=",".join(f"a{j}" for j in range(n)), comments=""
        )
        name = f"five factors, {n} assets, {periods:,} returns"
        yield name, ["returns.csv", "--values", "returns"], np.cov(returns.T), returns.mean(axis=0)


def frontier_table(program: Program, nikkei: Path | None) -> str:
    rows = []
    for name, arguments, covariance, mean in portfolios(program.scratch, nikkei):
        n = len(mean)
        trace = partial(cvxcla.CLA, mean, covariance, np.zeros(n), np.ones(n), np.ones((1, n)), np.ones(1))
        corners = [point for point in trace().turning_points if np.isfinite(point.lamb)][::-1]
        knots, weights = np.array([point.lamb for point in corners]), np.array([point.weights for point in corners])
        tradeoffs = np.append(0, np.geomspace(knots[-1] / 1e4, knots[-1], 99))
        command = [*arguments, "--family", "portfolio", "--tradeoff", listed(tradeoffs), "--assume-convex"]
        for t, answer in zip(tradeoffs, program.solve(*command), strict=True):
            x = np.array([np.interp(t, knots, column) for column in weights.T])
            if abs(x @ covariance @ x / 2 - t * mean @ x - answer["objective"]) > ACCURACY * x @ covariance @ x:
                sys.exit(f"{name}: the frontiers differ at {t}")
        seconds = by_turns({"ours": partial(program.seconds, *command), "theirs": partial(timed, trace)})
        ours, theirs = seconds.values()
        rows.append([name, str(len(corners)), duration(ours), duration(theirs), times(theirs / ours)])
    return table(["frontier", "corners", "awaystep, 100 points", "cvxcla", "cvxcla / ours"], rows)


def proof_table(program: Program) -> str:
    rng, n = np.random.default_rng(4), 4000
    a = rng.standard_normal((n, 2 * n))
    q = a @ a.T / (2 * n)
    np.save(program.scratch / "q.npy", q)
    np.save(program.scratch / "c.npy", rng.standard_normal(n) / 10)
    spec, later = "[problem]\nfamily = 'quadratic'\nQ = '../q.npy'\nc = '../c.npy'\n", []

    def first_run() -> float:
        with tempfile.TemporaryDirectory(dir=program.scratch) as folder:
            seconds = []
            for solver in ["", "[solver]\nmethod = 'pairwise'\n"]:
                (Path(folder) / "x.toml").write_text(spec + solver)
                seconds.append(program.watch(Path(folder), "x.toml", "--threads", "1")[0])
        later.append(seconds[1])
        return seconds[0]

    rounds = [(first_run(), timed(lambda: scipy.linalg.cholesky(q))) for _ in range(5)]
    (first, theirs), second = np.median(rounds, axis=0), float(np.median(later))
    row = [duration(theirs), duration(first), times(first / theirs), duration(second), times(second / theirs)]
    return table(["SciPy's Cholesky", "the first run", "ratio", "a later run", "ratio"], [row])
