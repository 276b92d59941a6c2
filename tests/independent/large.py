"""`solve` on problems large enough for its working sets and direct solves, alone and along paths.

Each answer is judged by its own gradient, in the 19 digits of NumPy's long double.
Usage: large.py PROGRAM COUNT [FIRST]. It works in the current folder, and fails if any answer is wrong.
"""

import json
import subprocess
import sys

import numpy as np
from scipy import sparse

LONG = np.longdouble


def features(rng):
    m, n = [(60, 700), (150, 400), (2500, 30), (1500, 120), (600, 1500)][rng.integers(5)]
    a = rng.standard_normal((m, n))
    kind = "sparse" if n == 1500 else rng.choice(["plain", "chain", "factor", "twins", "binary", "units", "offset"])
    if kind == "sparse":
        # Some features are in most samples, as words are in texts, and some in none.
        a = np.abs(a) * (rng.random((m, n)) < 2 / (np.arange(n) + 3) ** rng.choice([0.7, 0.9]))
    for j in range(1, n if kind == "chain" else 0):
        a[:, j] = 0.95 * a[:, j - 1] + 0.3 * a[:, j]
    a += {"factor": 3 * rng.standard_normal((m, 1)), "offset": 20.0}.get(kind, 0)
    if kind == "twins":
        a[:, 1::2] = a[:, ::2] * rng.choice([1, -1, 0], n // 2)
    a[:, 4] = 0.7 if rng.random() < 0.3 else a[:, 4]
    a = (a > 0.3) * 1.0 if kind == "binary" else a * 10 ** rng.uniform(-3, 3, n) if kind == "units" else a
    return kind, a


def regression(rng):
    (kind, a), is_lasso, has_intercept = features(rng), rng.random() < 0.6, rng.random() < 0.4
    m, n = a.shape
    truth = (
        rng.standard_normal(n) * (rng.random(n) < 15 / n) / np.maximum(a.std(axis=0), 1e-3 if kind == "units" else 1)
    )
    signal = (a - (not is_lasso) * a.mean(axis=0)) @ truth
    b = signal + rng.choice([0, 0.01, 0.5]) * rng.standard_normal(m) + 2 * has_intercept * is_lasso
    b, ridge = b if is_lasso else np.where(b > np.quantile(b, 0.4), 1.0, -1.0), 0 if is_lasso else rng.choice([0, 1e-3])
    np.savez("data.npz", X=a, y=b)
    flags = ["--family", "lasso"] if is_lasso else ["--family", "logistic", "--ridge", str(ridge)]
    radii = np.abs(truth).sum() * np.geomspace(0.05, rng.choice([1, 1.5, 4]), 7)

    def evaluate(x, radius, answer):
        scores = a.astype(LONG) @ x
        if is_lasso:
            slopes = scores - b - has_intercept * (scores - b).mean()
            value = slopes @ slopes / 2
        else:
            t = LONG(answer["intercept"])
            for _ in range(3):
                p = 1 / (1 + np.exp(b * (scores + t)))
                t += has_intercept * (b @ p) / (p @ (1 - p))
            value, slopes = np.logaddexp(0, -b * (scores + t)).mean() + ridge * x @ x / 2, -b * p / m
        g = slopes @ a + ridge * x
        # Rounding x to doubles leaves this much of a gap, and f is never negative.
        blur = 1e-15 * radius * np.linalg.norm(a, axis=0).max() * np.linalg.norm(np.abs(a) @ np.abs(x) + np.abs(b))
        first = b @ b / 2 if is_lasso else 1
        is_lean = (ridge or np.count_nonzero(x) <= m) and not (has_intercept and x[np.ptp(a, axis=0) == 0].any())
        gap = g @ x + radius * np.abs(g).max()
        return value, gap, blur / (1 if is_lasso else m), first, np.abs(x).sum() / radius, is_lean

    return f"{kind} {m} x {n}", ["data.npz", *flags, *["--intercept"] * has_intercept], "radius", radii, evaluate


def matrix(rng, width):
    kind = rng.choice(["dense", "singular", "band", "ring", "grid", "laplacian"])
    n = 300 if kind in ("dense", "singular") else width * width
    if n == 300:
        basis = np.linalg.qr(rng.standard_normal((n, n)))[0]
        values = np.geomspace(1, 10.0 ** -rng.integers(1, 8), n) * (np.arange(n) < (280 if kind == "singular" else n))
        return kind, (basis * values) @ basis.T
    path = sparse.diags([-1.0, 1.0], [0, 1], (n - 1, n))
    side = sparse.diags([-1.0, 1.0], [0, 1], (width - 1, width))
    differences = {
        "band": sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (n - 2, n)),
        "ring": sparse.vstack([path, sparse.csr_matrix(([1.0, -1.0], ([0, 0], [0, n - 1])))]),
        "grid": sparse.vstack([sparse.kron(side, sparse.eye(width)), sparse.kron(sparse.eye(width), side)]),
    }.get(kind, path)
    ridge = 0 if kind == "laplacian" else 10.0 ** -rng.integers(0, 7)
    return kind, sparse.csr_matrix(differences.T @ differences + ridge * sparse.eye(n))


def quadratic(rng):
    on_cube = rng.random() < 0.35
    kind, q = matrix(rng, 30 if on_cube else 45)
    n = q.shape[0]
    wave = np.sin(np.linspace(0, 20, n)) + rng.choice([0, 1]) * rng.standard_normal(n)
    c = wave * 10.0 ** -rng.integers(1, 4) / (1 if on_cube else n)
    np.save("c.npy", c)
    file = "q.npz" if sparse.issparse(q) else "q.npy"
    sparse.save_npz(file, q) if sparse.issparse(q) else np.save(file, (q + q.T) / 2)
    q = (q + q.T).astype(LONG) / 2

    def evaluate(x, radius, _):
        g = q @ x + c
        gap = g @ x + radius * np.abs(g).sum() if on_cube else g @ x / x.sum() - g.min()
        size = np.abs(x).max() / radius if on_cube else np.abs(x).sum() + abs(x.sum() - 1) + (x.min() < 0)
        terms = abs(q) @ np.abs(x) + np.abs(c)
        return x @ (g + c) / 2, gap, 1e-15 * (radius * terms.sum() if on_cube else terms.max()), 0, size

    flags = [file, "--family", "quadratic", "--c", "c.npy", *["--domain", "cube"] * on_cube]
    return f"{kind} {n}", flags, "radius" if on_cube else None, np.array([0.5, 1, 2]), evaluate


def frontier(rng):
    n, periods = [(40, 200), (250, 400), (120, 60)][rng.integers(3)]
    returns = 0.01 * (rng.standard_normal((periods, n)) + rng.choice([0, 1]) * rng.standard_normal((periods, 1)))
    np.savetxt("r.csv", returns + 0.001, delimiter=",", header=",".join(f"a{j}" for j in range(n)), comments="")
    returns = (returns + 0.001).astype(LONG)
    mean = returns.mean(axis=0)
    covariance = (returns - mean).T @ (returns - mean) / (periods - 1)

    def evaluate(x, tradeoff, _):
        g = covariance @ x - tradeoff * mean
        value = x @ (g - tradeoff * mean) / 2
        return value, g @ x - g.min(), 1e-15 * (1e-4 + 0.01 * tradeoff), 1e-4, np.abs(x).sum() + (x.min() < 0)

    flags = ["r.csv", "--family", "portfolio", "--values", "returns"]
    return f"frontier {n}", flags, "tradeoff", np.append(0, np.geomspace(1e-4, 1, 9)), evaluate


def faults(answer, value, gap, blur, first, size, is_lean=True):
    floor = 1e-18 * first
    tests = {
        "not feasible": size > 1 + 1e-12,
        "a constant feature, or more than there are samples": not is_lean,
        "not converged": answer["status"] != "converged" or answer["local"],
        "not optimal": gap > 1e-9 * abs(value) + blur and abs(value) > floor,
        "a false objective": abs(answer["objective"] - value) > 1e-10 * abs(value) + floor,
        "a false bound": min(gap - blur, abs(value)) > (answer["error_bound"] or 0) + floor,
    }
    return [
        f"{name} (f = {value:.6e}, gap {gap:.1e}, {len(answer['indices'])} in use)"
        for name, is_so in tests.items()
        if is_so
    ]


def main(program, count, first=0):
    wrong = answers = 0
    for seed in range(int(first), int(first) + int(count)):
        rng = np.random.default_rng(seed)
        name, flags, key, values, evaluate = [regression, regression, regression, quadratic, frontier][seed % 5](rng)
        # A path upwards, downwards or in no order; or one point alone.
        values = [values, values[::-1], rng.permutation(values), rng.choice(values, 1)][rng.integers(4) if key else 3]
        listed = [f"--{key}", ",".join(map(repr, values.tolist()))] if key else []
        command = ["solve", *flags, *listed, "--json", "--time-limit", "20"]
        printed = json.loads(subprocess.run([program, *command], capture_output=True, check=True).stdout)
        printed = printed if len(values) > 1 else [printed]
        found = [] if len(printed) == len(values) else ["the path is not whole"]
        for answer, value in zip(printed, values, strict=False):
            found += faults(answer, *evaluate(np.array(answer["x"], LONG), value, answer))
        wrong, answers = wrong + bool(found), answers + len(printed)
        if found or sum(answer["seconds"] for answer in printed) > 1:
            print(seed, name, *command, f"({sum(answer['seconds'] for answer in printed):.1f} s):", *found[:3])
    print(f"{wrong} of {count} wrong, with {answers} answers")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
