"""Changes each field of valid certificates. The checker must refuse every change that makes the statement false.

Usage: forgeries.py PROGRAM COUNT [FIRST]. It works in the current folder. Whether a statement is true is judged here,
by other means than the checker's: NumPy's eigenvalues, plain elimination, and a plain run of the method.
"""

import copy
import itertools
import json
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
from problems import exactly
from refereed import METHODS, RULES, certificate, checker, twist

FACTORS = {"short": 1, "exact": 1, "armijo": 4 / 3, "adaptive": 2}
SHARES = {"away": 1, "pairwise": 0, "blended-pairwise": 0.5}
# How far a slope may be off before a step counts as false. The problems have entries of about 1 to 100.
SLACK = 1e-6


def stationary(file, face):
    """The point that meets the equations of a face, and its multipliers, in fractions. None if there is no such point.
    Where there are many, the lightest vertices keep the weights of `solution`."""
    q, c, x = (exactly(file[key], Fraction) for key in ["Q", "c", "solution"])
    face = sorted(face, key=lambda i: -x[i])
    x = np.array([x[i] * (i in face) for i in range(len(c))])
    x = x / (x.sum() or 1)
    rows = [np.array([1, *q[i, face], -(q[i] @ x + c[i])]) for i in face]
    rows, pivots = [*rows, np.array([0, *[Fraction(1)] * len(face), 1 - x.sum()])], {}
    for column in range(len(face) + 1):
        if (lead := next((r for r, row in enumerate(rows) if row[column] and r not in pivots), None)) is not None:
            pivots[lead], rows[lead] = column, rows[lead] / Fraction(rows[lead][column])
            rows = [row if r == lead else row - row[column] * rows[lead] for r, row in enumerate(rows)]
    for r, column in pivots.items():
        x[face[column - 1]] += rows[r][-1] * (column > 0)
    multipliers = q @ x + c - x @ (q @ x + c)
    return None if any(multipliers[face]) or x.sum() != 1 else (x, multipliers)


def curvatures(q):
    basis = np.linalg.svd(np.ones((1, len(q))))[2][1:]
    return np.linalg.eigvalsh(basis @ q @ basis.T) if len(q) > 1 else np.zeros(0)


def direction(x, source, target):
    """d and α_max."""
    ends = [x if end is None else np.eye(len(x))[end] for end in (source, target)]
    return ends[1] - ends[0], 1 if source is None else x[source] / (1 if target is not None else 1 - x[source])


def choices(method, x):
    used, everything = np.flatnonzero(x), range(len(x))
    pairs = [(j, i) for j in used for i in (everything if method == "pairwise" else used) if i != j]
    aways = [(j, None) for j in used if x[j] < 0.9]
    return pairs if method == "pairwise" else [(None, i) for i in everything] + (aways if method == "away" else pairs)


def length(rule, slope, curvature, norm, cap, lipschitz):
    if rule == "armijo":
        trials = (cap / 2**halvings for halvings in range(200))
        return next((alpha for alpha in trials if alpha * curvature / 2 <= 0.75 * slope), 0)
    divisor = curvature if rule == "exact" else lipschitz * norm
    return cap if divisor * cap <= slope else max(slope, 0) / divisor if divisor > 0 else 0


def iterates(file):
    """The iterates of the file's steps, up to the first step that is not the method's."""
    q, c, x, estimate = np.array(file["Q"], float), np.array(file["c"], float), np.array(file["x0"], float), file["L"]
    yield (x := x / x.sum())
    for source, target, weight, *stated in file["steps"]:
        gradient, options = q @ x + c, choices(file["method"], x)
        if (source, target) not in options:
            return
        (d, cap), moved = direction(x, source, target), target if source is None else source
        slope, curvature, norm = -gradient @ d, d @ q @ d, d @ d
        alpha = cap if weight == (source is None) else max(0, (weight - x[moved]) / d[moved]) if d[moved] else 0
        if file["step"] == "adaptive":
            reached = [max(0.9 * estimate, file["L"] / 2**52) * 2**doublings for doublings in range(60)]
            estimate = stated[0]
            is_too_low = alpha * (curvature - estimate * norm) > SLACK
            is_halved = np.isclose(estimate, reached[1:], rtol=1e-8, atol=0).any()
            is_too_high = is_halved and alpha * (estimate / 2 * norm - curvature) > SLACK
            if is_too_low or is_too_high or not np.isclose(estimate, reached, rtol=1e-8, atol=0).any():
                return
        low, high = (length(file["step"], slope + off, curvature, norm, cap, estimate) for off in (-SLACK, SLACK))
        is_short_of_cap = low == cap and weight != (source is None)
        if slope < max(-gradient @ direction(x, *ends)[0] for ends in options) - SLACK:
            return
        if is_short_of_cap or not low - 1e-8 <= alpha <= high + 1e-8:
            return
        x = np.maximum(x + alpha * d, 0)
        x[moved] = weight if alpha else x[moved] * (weight > 0 or source is None)
        yield (x := x / x.sum())


def went_on(file, x, count=150):
    """More iterates, by exact steps from x."""
    q, c = np.array(file["Q"], float), np.array(file["c"], float)
    for _ in range(count if len(x) > 1 else 0):
        gradient = q @ x + c
        ends = max(choices(file["method"], x), key=lambda ends: -gradient @ direction(x, *ends)[0])
        d, cap = direction(x, *ends)
        if -gradient @ d < 1e-9:
            return
        x = x + (alpha := length("exact", -gradient @ d, d @ q @ d, d @ d, cap, 0)) * d
        yield (x := np.where((alpha == cap) & (x < 1e-14), 0, x))


def after_last(conditions):
    return max(np.flatnonzero(conditions), default=-1) + 1


def is_regular(q):
    faces = (list(face) for size in range(2, len(q) + 1) for face in itertools.combinations(range(len(q)), size))
    return all(abs(curvatures(q[np.ix_(face, face)])).min() > 0 for face in faces)


def false_verdict(file, points, best, delta):
    """The name of a stated verdict that the iterates contradict, by more than rounding."""
    q, c, n, tighten = np.array(file["Q"], float), np.array(file["c"], float), len(best), file["tighten"]
    off, lipschitz = [i for i in range(n) if i not in file["face"]], FACTORS[file["step"]] * file["L"]
    with np.errstate(divide="ignore"):
        radius = np.float64(delta) / (2 * lipschitz + SHARES[file["method"]] * delta) if off else np.inf
    stray, distances, m = (points[:, off] > 0).sum(axis=1), abs(points - best).sum(axis=1), file["identified_at"]
    fails = stray[1:] > np.maximum(stray[:-1] - 1, 0)
    for name, verdict in file["verdicts"].items():
        nudge = 1 - 1e-7 if verdict == "holds" else 1 + 1e-7
        if name.endswith("radius"):
            is_met = not (fails & (distances[:-1] < radius * tighten * nudge)).any()
        elif name.endswith("entry-bound"):
            is_met = m * tighten <= after_last(distances >= radius * nudge) + len(off) + (nudge < 1) * 1e-9
        elif file["step"] != "short" or not (file["least_curvature"] > 0 or (verdict == "holds" and is_regular(q))):
            return name
        else:
            # For a regular Q no ε is known here, and 0 gives the greatest q.
            epsilon = min(lipschitz, (max(file["least_curvature"], 0) / n) ** 2 * radius**4 / (4 * lipschitz))
            moves = np.diff(points, axis=0)
            decreases = -(moves * ((points[:-1] + moves / 2) @ q + c)).sum(axis=1)
            is_met = m * tighten <= after_last(decreases > (epsilon - 1e-14 if nudge < 1 else epsilon + 1e-14)) + 2 * n
        if is_met != (verdict == "holds"):
            return name
    return None


def falsehood(file):
    """What is false in a certificate that is well formed, or None."""
    q, face, lipschitz = np.array(file["Q"], float), file["face"], file["L"]
    spectrum, rounding = curvatures(q), 1e-8 * lipschitz + 1e-12
    if (abs(spectrum) > lipschitz + rounding).any() or (spectrum < file["least_curvature"] - rounding).any():
        return "L or μ"
    best, multipliers = stationary(file, face) or (None, None)
    if best is None or min(best) < 0 or min(multipliers) < 0 or sum(multipliers == 0) != len(face):
        return "the face"
    if (curvatures(q[np.ix_(face, face)]) < -1e-12).any():
        return "x* does not minimise f on its face"
    delta = float(min(multipliers[multipliers > 0], default=np.nan))
    stated = [np.nan if file[key] is None else file[key] for key in ["delta_min", "r_star"]]
    if not np.allclose(stated, [delta, delta / (delta + 2 * FACTORS[file["step"]] * lipschitz)], 1e-5, 1e-12, True):
        return "δ or r*"
    points = np.array(list(iterates(file)))
    if len(points) <= len(file["steps"]):
        return f"step {len(points) - 1}"
    if after_last(np.delete([*points, *went_on(file, points[-1])], face, axis=1).any(axis=1)) != file["identified_at"]:
        return "M"
    return false_verdict(file, points, best.astype(float), delta)


def changed_numbers(rng, value):
    yield from (value * (1 + share) + share * (value == 0) for share in [1e-13, -1e-13, 1e-4, -1e-4, 0.3, -0.3])
    yield from [0.0, -value, 1e3 * value, value + float(rng.standard_normal())]


def with_face(file, face):
    """The changes that restate the certificate for another face, as a careful forger would."""
    best, multipliers = stationary(file | {"solution": [1.0] * len(file["c"])}, face) or (None, None)
    if best is None:
        return {"face": face}
    delta = min((abs(float(value)) for value in np.delete(multipliers, face)), default=None)
    radius = delta and delta / (delta + 2 * FACTORS[file["step"]] * file["L"])
    changes = {"face": face, "solution": [abs(float(x)) for x in best], "delta_min": delta, "r_star": radius}
    m = after_last(np.delete(list(iterates(file)), face, axis=1).any(axis=1))
    return changes | {"identified_at": int(m), "face_curvature": 0, "verdicts": {}}


def changed_steps(rng, file):
    steps, n = file["steps"], len(file["c"])
    for k in rng.integers(min(len(steps), file["identified_at"] + 1), size=2) if steps else []:
        source, target, weight, *estimate = steps[k]
        others = [[int(rng.integers(n)), target, weight], [source, int(rng.integers(n)), weight]]
        others += [[target, source, weight], [source, target, 1e-40], [source, target, 1.0]]
        others = [[*step, *estimate] for step in others + [[source, target, w] for w in changed_numbers(rng, weight)]]
        others += [[source, target, weight, value * factor] for value in estimate for factor in [0.5, 1.01, 2]]
        yield from ([*steps[:k], step, *steps[k + 1 :]] for step in others)
        yield from [steps[:k] + steps[k + 1 :], steps[: k + 1] + steps[k:]]


def forgeries(rng, file):
    """Pairs of a field, and changes to the certificate that concern it."""
    n, m, steps, (i, j) = len(file["c"]), file["identified_at"], file["steps"], rng.integers(len(file["c"]), size=2)
    for key in ["L", "delta_min", "r_star", "tighten", "least_curvature", "greatest_curvature", "face_curvature"]:
        yield from ((key, {key: value}) for value in [*changed_numbers(rng, file[key] or 0), None])
    for key in ["c", "x0", "solution"]:
        for value in changed_numbers(rng, file[key][i]):
            vector = np.where(np.arange(n) == i, value, file[key])
            yield key, {key: (vector / (vector.sum() or 1) if key == "x0" else vector).tolist()}
    for value in changed_numbers(rng, file["Q"][i][j]):
        q = copy.deepcopy(file["Q"])
        q[i][j] = q[j][i] = value
        yield "Q", {"Q": q}
    for factor in [0.5, 0.9] if file["delta_min"] else []:
        radius = file["delta_min"] / (file["delta_min"] + 2 * FACTORS[file["step"]] * factor * file["L"])
        yield "L", {"L": factor * file["L"], "r_star": radius}
        radius = file["delta_min"] / (file["delta_min"] + 2 * FACTORS[file["step"]] * file["L"] / factor)
        yield "delta_min", {"delta_min": factor * file["delta_min"], "r_star": radius}
    for face in [sorted({*file["face"]} ^ {int(vertex)}) for vertex in rng.integers(n, size=4)] + [[*range(n)]]:
        yield from [("face", {"face": face}), ("face", with_face(file, face))] if face else []
    yield from (("identified_at", {"identified_at": value}) for value in [m - 1, m + 1, 0, len(steps) + 1])
    yield from (("steps", {"steps": changed}) for changed in changed_steps(rng, file))
    # A run may be on its face for a while and leave it. The forger ends the steps there.
    is_off = np.delete(list(iterates(file)), file["face"], axis=1).any(axis=1)
    for k in [*np.flatnonzero(~is_off[:m])[-2:], max(m - 1, 0), m]:
        yield "steps", {"steps": steps[:k], "identified_at": int(after_last(is_off[: k + 1])), "verdicts": {}}
    yield from (("method", {"method": method, "verdicts": {}}) for method in sorted(set(METHODS)))
    for rule in sorted(set(RULES)):
        radius = file["delta_min"] and file["delta_min"] / (file["delta_min"] + 2 * FACTORS[rule] * file["L"])
        restated = [step[:3] + [file["L"]] * (rule == "adaptive") for step in steps]
        yield from [("step", {"step": rule}), ("step", {"step": rule, "r_star": radius, "steps": restated})]
    for name, verdict, tighten in itertools.product(checker.RESULTS[file["method"]], ["holds", "violated"], [1, 30]):
        yield "verdicts", {"verdicts": {name: verdict}, "tighten": tighten}
    yield from [("version", {"version": 2}), ("format", {"format": "other"}), ("comment", {"comment": 1})]


def is_accepted(file):
    Path("forged.json").write_text(json.dumps(file))
    try:
        return bool(checker.Proof(checker.read("forged.json")).lines())
    except (checker.Unproved, checker.Malformed):
        return False


def main(program, count, first=0):
    refused, accepted, false, fields, files = Counter(), Counter(), 0, set(), 0
    # The judge works in doubles, so it takes the problems in plain units alone.
    for seed in (seed for seed in itertools.count(int(first)) if twist(seed) > 2 and seed % 8 != 7):
        file = json.loads(path.read_text()) if (path := certificate(program, seed)) else None
        if file is None or len(file["steps"]) > 150 or len(file["c"]) > 8:
            continue
        assert is_accepted(file) and not falsehood(file), (seed, falsehood(file))
        fields |= file.keys()
        for field, changes in forgeries(np.random.default_rng([32, seed]), file):
            forged = file | changes
            if forged == file:
                continue
            if not is_accepted(forged):
                refused[field] += 1
            elif why := falsehood(forged):
                print(f"{path}: the checker accepts {str(changes)[:300]}, but this is false: {why}")
                false += 1
            else:
                accepted[field] += 1
        if (files := files + 1) == int(count):
            break
    print(f"refused: {refused.total()}, {dict(refused)}\naccepted and true: {accepted.total()}, {dict(accepted)}")
    print(f"accepted and false: {false}")
    sys.exit(false > 0 or accepted["identified_at"] > 0 or refused.keys() != fields)


if __name__ == "__main__":
    main(*sys.argv[1:])
