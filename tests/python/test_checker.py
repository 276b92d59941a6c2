"""`checker/check.py`, on certificates that were worked out by hand and that awaystep did not write."""

import ast
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CHECKER = ROOT / "checker/check.py"

# f = −‖x‖²/2 + 1 has L = 1, and x* = e₀ with δ = 1. From the weight w on e₁ the short step leaves 2w − ½.
# So from 7/16 the weights are 3/8, 1/4 and 0. The distances are twice those, and r* = 1/3.
CONCAVE = {
    **{"format": "awaystep-certificate", "version": 1, "method": "away", "step": "short", "tighten": 1},
    **{"Q": [[-1, 0], [0, -1]], "c": [1, 1], "L": 1, "least_curvature": -1, "greatest_curvature": 0},
    **{"face": [0], "solution": [1, 0], "face_curvature": 1, "delta_min": 1, "r_star": 1 / 3},
    **{"x0": [9 / 16, 7 / 16], "steps": [[1, None, 3 / 8], [1, None, 1 / 4], [1, None, 0]], "identified_at": 3},
    "verdicts": {"entry-bound": "holds"},
}
# f = ‖x‖²/2 + 2x₁ + 2x₂ has x* = e₀ with δ = 1, and each step is a drop.
CONVEX = CONCAVE | {
    **{"Q": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "c": [0, 2, 2], "least_curvature": 1, "greatest_curvature": 1},
    **{"solution": [1, 0, 0], "x0": [29 / 32, 2 / 32, 1 / 32], "steps": [[1, None, 0], [2, None, 0]]},
    **{"identified_at": 2, "verdicts": dict.fromkeys(["radius", "entry-bound", "nonconvex-bound"], "holds")},
}
# f = (x₀ − x₁)²/2 + x₂/8 has L = 2. x* = (½, ½, 0), with δ = 1/8.
EDGE = CONCAVE | {
    **{"Q": [[1, -1, 0], [-1, 1, 0], [0, 0, 0]], "c": [0, 0, 1 / 8], "L": 2, "step": "exact", "verdicts": {}},
    **{"least_curvature": 0, "greatest_curvature": 2, "face": [0, 1], "solution": [0.5, 0.5, 0], "face_curvature": 2},
    **{"delta_min": 1 / 8, "r_star": 1 / 33, "x0": [1, 0, 0], "steps": [[None, 1, 0.5]], "identified_at": 0},
}


def checked(content):
    Path("c.json").write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    # With these flags Python sees nothing but its standard library.
    done = subprocess.run([sys.executable, "-I", "-S", CHECKER, "c.json"], capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("certificate", "words"),
    [
        (
            CONCAVE,
            ["L = 1.000000001", "delta = 1 and r* = 0.3333333", "M = 3, and it is final"],
        ),
        (CONCAVE, ["Proposition 4.1: holds (k_r is at least 3, and |I^c| = 1)"]),
        (
            CONVEX,
            [
                "3.1: holds (each step from inside the radius, 2 in all",
                "k_r is at least 0",
                "Theorem 5.3: holds (f is strongly convex",
            ],
        ),
        (EDGE, ["|I| = 2", "delta = 0.125 ", "tolerance of 0 ", "M = 0"]),
        # Without the hint, the checker finds for itself that the face is curved.
        (EDGE | {"face_curvature": 0, "solution": [0.9, 0.1, 0]}, ["delta = 0.125"]),
        (CONCAVE | {"verdicts": {"nonconvex-bound": "holds"}}, ["Theorem 5.3: holds (Q is regular"]),
        # Step 1 starts at the distance 3/4, and keeps e₁.
        (CONCAVE | {"tighten": 2.3, "verdicts": {"radius": "violated"}}, ["factor 2.300000: violated (step 1"]),
        (CONCAVE | {"tighten": 2.2, "verdicts": {"radius": "holds"}}, ["factor 2.200000: holds (each step"]),
        (CONCAVE | {"tighten": 1.34, "verdicts": {"entry-bound": "violated"}}, ["violated (k_r is at most 3"]),
        (CONVEX | {"tighten": 4.01, "verdicts": {"nonconvex-bound": "violated"}}, ["violated", "q is at most 2"]),
        (CONVEX | {"tighten": 4, "verdicts": {"nonconvex-bound": "holds"}}, ["holds", "q is at least 2"]),
    ],
)
def test_a_certificate_from_a_closed_form_is_proved(certificate, words):
    code, text = checked(certificate)
    assert code == 0 and text.startswith("PROVED") and text.isascii()
    assert [part for part in words if part not in text] == [], text


WHOLE_SIMPLEX = {"face": [0, 1], "solution": [0.5, 0.5], "delta_min": None, "r_star": None, "identified_at": 0}
# The multiplier of e₂ at (½, ½, 0) is c₂ − ½.
TIE = CONVEX | {"face": [0, 1, 2], "solution": [0.5, 0.5, 0], "delta_min": None, "r_star": None, "verdicts": {}}
TIE |= {"c": [0, 0, 0.5], "steps": [], "identified_at": 0}


@pytest.mark.parametrize(
    ("certificate", "words"),
    [
        (CONCAVE | {"identified_at": 2}, "M is 3, and not"),
        (CONCAVE | {"identified_at": 4}, "M is 3, and not"),
        (CONCAVE | {"steps": CONCAVE["steps"][:2]}, "before the run has reached the face"),
        (CONCAVE | {"L": 1 - 1e-8}, "has a curvature below -0.99999999"),
        (CONVEX | {"L": 1 - 1e-8}, "has a curvature above 0.99999999"),
        (CONVEX | {"least_curvature": 1 + 1e-8}, "`least_curvature` too large"),
        (EDGE | {"face_curvature": 2 + 1e-7}, "less than the stated curvature"),
        (CONCAVE | {"delta_min": 1.00001}, "delta is 1, and not"),
        (CONCAVE | {"r_star": 0.33333}, "r* is 0.3333333333, and not"),
        (CONCAVE | {"r_star": None}, "must be null just when"),
        (EDGE | {"face": [0], "solution": [1, 0, 0]}, "Vertex 1 is off the stated face, but its multiplier is -2"),
        (EDGE | {"solution": [0.5, 0, 0.5]}, "`solution` is not on the face"),
        (TIE | {"face": [0, 1], "delta_min": 1, "r_star": 1 / 3}, "Vertex 2 is off the stated face"),
        # The centre is stationary and has every vertex on its face, but it is the maximum.
        (CONCAVE | WHOLE_SIMPLEX | {"face_curvature": 0}, "f is not convex along the stated face"),
        (
            TIE | {"c": [0, 0, 0.5 + 2**-53]},
            "vertex 2 is not zero unless its weight is -7.40e-17. If a zero multiplier",
        ),
        # The slope along the flat face is tiny, and not zero.
        (CONCAVE | WHOLE_SIMPLEX | {"Q": [[0, 0], [0, 0]], "c": [0, 1e-300], "face_curvature": 0}, "but 1.00e-300"),
        # At e₀ the run is on the face, and no step has shown that it stays there.
        (EDGE | {"steps": []}, "M is not proved final"),
        (
            CONCAVE | {"steps": [[1, None, 0]], "identified_at": 1},
            "Step 0 is no away step with the rule short: its length",
        ),
        (CONVEX | {"steps": [[2, None, 0], [1, None, 0]]}, "its direction is off by a slope of 0.0312"),
        (CONVEX | {"steps": [[1, 0, 0], [2, 0, 0]]}, "the method has no such direction"),
        (CONVEX | {"steps": [[1, None, 0]] * 2}, "Step 1 is no away step with the rule short: it moves weight from"),
        # At a vertex that is nearly stationary every slope is tiny, which must not excuse a leap from it.
        (CONVEX | {"x0": [1, 1e-20, 0], "steps": [[0, None, 0]]}, "the method has no such direction"),
        (CONVEX | {"tighten": 1.01, "verdicts": {"entry-bound": "holds"}}, 'is "violated", and not "holds"'),
        (CONVEX | {"verdicts": {"radius": "violated"}}, 'is "holds", and not "violated"'),
        (CONCAVE | {"verdicts": {"radius": "holds"}}, "no step is surely inside the radius"),
        # Step 1 fails exactly at the edge of this radius.
        (CONCAVE | {"tighten": 2.25, "verdicts": {"radius": "holds"}}, "one that fails may be"),
        # A hint with one bit is too coarse for a point near x*.
        (CONCAVE | {"solution": [5e-324, 0], "verdicts": {"nonconvex-bound": "holds"}}, "r* is too near to 0"),
        (EDGE | {"verdicts": {"nonconvex-bound": "holds"}}, "the theorem is about short steps"),
        (
            EDGE | {"step": "short", "verdicts": {"nonconvex-bound": "holds"}},
            "neither strong convexity nor a regular Q",
        ),
    ],
)
def test_the_first_thing_that_fails_is_named(certificate, words):
    code, text = checked(certificate)
    assert code == 1 and text.startswith("NOT PROVED") and words in text and text.count("\n") == 1, text


@pytest.mark.parametrize(("least_curvature", "edge"), [(0, 1 / 32), (-2, 1 / 66)])
def test_m_is_final_just_below_the_level_of_either_certificate(least_curvature, edge):
    # At (½ + t, ½ − t, 0), h = 2t². Convexity needs h < δ²/(4L), and curvature on the face needs h < μ_F·r*²/(2|I|).
    # A hint that f is far from convex leaves only the second.
    def at(t):
        return EDGE | {"x0": [0.5 + t, 0.5 - t, 0], "steps": [], "least_curvature": least_curvature}

    assert checked(at(0.9999 * edge))[0] == 0 and "M is not proved final" in checked(at(1.0001 * edge))[1]


@pytest.mark.parametrize(
    ("certificate", "weight"),
    [
        # At the distance r*/2 the gap is 5/72, so θ ≤ 5/2. The drop lowers f by w − w², and ε = θ²r*⁴/(4L) = 25/1296.
        (CONCAVE, (1 - (1 - 25 / 324) ** 0.5) / 2),
        # θ = μ/n = 1/3. The drop lowers f by w + w², and ε = 1/2916.
        (CONVEX, ((1 + 1 / 729) ** 0.5 - 1) / 2),
    ],
)
def test_q_counts_a_step_just_when_it_lowers_f_by_more_than_epsilon(certificate, weight):
    for q, w in enumerate([0.9999 * weight, 1.0001 * weight]):
        one_drop = {"x0": [1 - w, w, 0][: len(certificate["c"])], "steps": [[1, None, 0]], "identified_at": 1}
        assert f"q is at least {q})" in checked(certificate | one_drop | {"verdicts": {"nonconvex-bound": "holds"}})[1]


# x* = (½, ½, 0) and δ = ½. After one drop M is final, but the run is outside r* and q is open.
UNSETTLED = CONVEX | {"c": [0, 0, 1], "face": [0, 1], "solution": [0.5, 0.5, 0], "delta_min": 0.5, "r_star": 0.2}
UNSETTLED |= {"x0": [0.7, 0.3, 1e-20], "steps": [[2, None, 0]], "identified_at": 1, "tighten": 7}
# Every point of an edge is a minimiser. The run is next to that edge, and far from the stated x*.
FLAT = UNSETTLED | {"Q": [[0] * 3] * 3, "least_curvature": 0, "face_curvature": 0, "delta_min": 1, "r_star": 1 / 3}
FLAT |= {"x0": [1, 0, 1e-20], "solution": [0, 1, 0], "tighten": 2}
# The whole simplex is a singular face, though Q is the identity modulo n = 4.
SINGULAR = CONCAVE | {"Q": [[(-3 if i else 1) * (i == j) for j in range(4)] for i in range(4)], "c": [0] * 4, "L": 3}
SINGULAR |= {"least_curvature": -3, "face": [1], "delta_min": 3, "steps": [], "identified_at": 0}
SINGULAR |= dict.fromkeys(["x0", "solution"], [0, 1, 0, 0])


@pytest.mark.parametrize(
    ("certificate", "name", "verdict"),
    [
        (UNSETTLED, "entry-bound", "violated"),
        (UNSETTLED, "nonconvex-bound", "violated"),
        (FLAT, "entry-bound", "holds"),
        (SINGULAR, "nonconvex-bound", "holds"),
    ],
)
def test_a_verdict_whose_premise_is_open_is_inconclusive(certificate, name, verdict):
    assert checked(certificate | {"verdicts": {}})[0] == 0
    assert f'is "inconclusive", and not "{verdict}"' in checked(certificate | {"verdicts": {name: verdict}})[1]


@pytest.mark.parametrize(
    ("rule", "r_star", "right", "too_long"),
    [
        # From e₀ the slope is 2, dᵀQd = 4 and ‖d‖² = 2. Armijo's test passes up to α = ¾.
        ("armijo", 3 / 131, [[None, 1, 0.5]], [[None, 1, 1], [None, 0, 0.5]]),
        # The descent lemma needs an estimate of 2. The first trial is 1.8.
        ("adaptive", 1 / 65, [[None, 1, 5 / 18, 3.6]], [[None, 1, 5 / 9, 1.8]]),
    ],
)
def test_a_search_may_not_stop_at_a_trial_that_fails(rule, r_star, right, too_long):
    stated = EDGE | {"step": rule, "r_star": r_star}
    assert "Step" not in checked(stated | {"steps": right})[1]
    assert "Step 0 is no" in checked(stated | {"steps": too_long})[1]


def test_the_tolerance_is_never_large_beside_delta():
    delta = 2**-40
    stated = CONVEX | {"c": [0, 1 + delta, 1 + 2 * delta], "x0": [1, 1e-20, 1e-20], "verdicts": {}}
    stated |= {"delta_min": delta, "r_star": delta / (delta + 2)}
    assert checked(stated | {"steps": CONVEX["steps"][::-1]})[0] == 0 and "its direction is off" in checked(stated)[1]


def test_a_zero_multiplier_is_proved_exactly():
    assert checked(TIE)[0] == 0 and checked(TIE | {"c": [0, 0, 0.5 - 2**-54]})[0] == 0


@pytest.mark.parametrize(("rule", "factor"), [("short", 1), ("exact", 1), ("armijo", 4 / 3), ("adaptive", 2)])
def test_a_trace_of_weight_cannot_be_kept_to_delay_m(rule, factor):
    def stated(steps):
        # The descent lemma fails for the estimate 0.9, holds for 1.8, and then holds as the estimate falls.
        steps = [step + [1.8 * 0.9**k] * (rule == "adaptive") for k, step in enumerate(steps)]
        restated = {"step": rule, "r_star": 1 / (1 + 2 * factor), "verdicts": {}}
        return CONVEX | restated | {"steps": steps, "identified_at": len(steps)}

    assert checked(stated([[1, None, 0], [2, None, 0]]))[0] == 0
    code, text = checked(stated([[1, None, 0], [2, None, 1e-30], [2, None, 0]]))
    assert code == 1 and "Step 1" in text and "its length is off" in text


TEXT = json.dumps(CONCAVE).encode()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "cannot be read as JSON"),
        (TEXT[:-20], "cannot be read as JSON"),
        (b"\xff\x00\x80", "cannot be read as JSON"),
        (b"[" * 100_000, "cannot be read as JSON"),
        (b"[1]", "not a JSON object"),
        (TEXT.replace(b'"L": 1', b'"L": 1, "L": 2'), "a key is given twice"),
        (TEXT.replace(b'"L": 1', b'"L": NaN'), "`L` must be a finite number"),
        (TEXT.replace(b'"L": 1', b'"L": 1e999999999'), "`L` must be a finite number"),
        (TEXT.replace(b'"L": 1', b'"L": 1' + b"0" * 400), "`L` must be a finite number"),
        (TEXT.replace(b'"L": 1, ', b""), "`L` is missing"),
        (CONCAVE | {"version": 2}, "a later version needs a later checker"),
        (CONCAVE | {"k_r\x1b[2J": 0}, r'unknown key "k_r\u001b[2J"'),
        (CONCAVE | {"Q": [[-1, 0], [1e-300, -1]]}, "`Q` must be symmetric"),
        (CONCAVE | {"Q": [[-1, 0], [0]]}, "`Q[1]` must be a list of 2 numbers"),
        (CONCAVE | {"Q": [[]] * 1001}, "1 to 1000 rows"),
        (CONCAVE | {"c": [True, 1]}, "`c[0]` must be a finite number"),
        (CONCAVE | {"x0": [1.5, -0.5]}, "`x0[1]` must be a finite number, and not negative"),
        (CONCAVE | {"x0": [0, 0]}, "sum to 1"),
        (CONCAVE | {"face": [0, 0]}, "distinct vertices from 0 to 1"),
        (CONCAVE | {"face": [-2]}, "distinct vertices from 0 to 1"),
        (CONCAVE | {"identified_at": 3.0}, "a whole number"),
        (CONCAVE | {"verdicts": {"pairwise-radius": "holds"}}, "`verdicts` must be"),
        (CONCAVE | {"steps": [[1, 1, 0]]}, "`steps[0]` must be a step between two different ends"),
        (CONCAVE | {"steps": [[None, 0, 1.5]]}, "`steps[0][2]` must be a weight of at most 1"),
        (CONCAVE | {"steps": [[]] * 1_010_000}, "it is too large; the limits are"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_file_is_refused_with_the_place_and_the_fix(content, words):
    code, text = checked(content)
    assert code == 2 and text.startswith("c.json is refused: ") and words in text, text


def test_no_value_of_another_type_gets_past_the_reader():
    for key in CONCAVE:
        for value in [{"a": []}, [[["x"]]], "x", False]:
            assert checked(CONCAVE | {key: value})[0] == 2, (key, value)


def test_a_huge_file_a_missing_one_and_no_file_are_refused():
    with open("huge.json", "wb") as file:
        file.truncate(2**32)
    for arguments, words in [(["huge.json"], "too large"), (["none.json"], "none.json is refused"), ([], "Usage")]:
        done = subprocess.run([sys.executable, CHECKER, *arguments], capture_output=True, text=True)
        assert done.returncode == 2 and words in done.stderr


def test_the_checker_is_short_and_has_neither_a_dependency_nor_a_float():
    source = CHECKER.read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert len(source.splitlines()) <= 600 and {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
    assert not any(isinstance(node, ast.Constant) and isinstance(node.value, float) for node in nodes)


def test_each_section_that_the_checker_names_exists():
    named = set(re.findall(r"\[([a-z]+)#([^\]]+)\]", CHECKER.read_text(encoding="utf-8"))) - {("page", "section")}
    assert len(named) > 10
    for page, section in named:
        headings = re.findall(r"^#+ (.*)", (ROOT / f"docs/theory/{page}.md").read_text(encoding="utf-8"), re.MULTILINE)
        assert section in [re.sub(r"[^\w ]", "", heading.lower()).replace(" ", "-") for heading in headings], section
