"""The certificates that `Outcome` and `falsify` write, and the checker that the wheel ships."""

import copy
import dataclasses
import json
import pickle
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from support import ROOT, P, command, distance_to, projected_gradient, short_step

import awaystep
from awaystep import Problem


def proved(path):
    done = subprocess.run([sys.executable, "-m", "awaystep.check", path], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_wheel_ships_the_checker_unchanged():
    assert files("awaystep").joinpath("check.py").read_bytes() == (ROOT / "checker/check.py").read_bytes()


@pytest.mark.parametrize("method", ["away", "pairwise", "blended-pairwise"])
@pytest.mark.parametrize("step", ["short", "exact", "armijo", "adaptive"])
def test_an_outcome_writes_the_certificate_of_its_own_run(method, step):
    x0 = np.array([0.1, 0.2, 0.3, 0.4])
    outcome = Problem.quadratic(np.eye(4), -P).check(method, step, x0=x0, checks=[])
    x0[:] = 0.25
    assert outcome.certificate("run.json") == Path("run.json")
    stated = json.loads(Path("run.json").read_text())
    assert (stated["face"], stated["x0"], stated["c"]) == ([0, 1], [0.1, 0.2, 0.3, 0.4], list(-P))
    assert "delta = 0.1000000" in (text := proved("run.json")) and f"M = {outcome.identified_at}," in text


def test_one_problem_has_one_certificate_from_python_and_from_the_command():
    rng = np.random.default_rng(5)
    q, c = np.diag(rng.uniform(1, 3, 30)) - np.eye(30, k=1) / 4 - np.eye(30, k=-1) / 4, rng.standard_normal(30)
    Path("x.toml").write_text(f"[problem]\nfamily = 'quadratic'\nQ = {q.tolist()}\nc = {c.tolist()}")
    assert command("replay", "x.toml", "--certificate", "command.json").returncode == 0
    Problem.quadratic(q, c).check().certificate("dense.json")
    Problem.quadratic(scipy.sparse.csr_array(q), c).check().certificate("sparse.json")
    theirs, dense, sparse = (json.loads(Path(f"{name}.json").read_text()) for name in ["command", "dense", "sparse"])
    assert dense | {"comment": ""} == theirs | {"comment": ""}
    assert all(dense[key] == sparse[key] for key in ["Q", "c", "face", "identified_at", "verdicts"])
    assert "Theorem 5.3: holds" in proved("sparse.json")


def test_a_portfolio_is_said_to_be_about_its_rounded_covariance():
    returns = np.random.default_rng(2).normal(0.01, 0.05, (12, 6))
    outcome = Problem.portfolio(returns, values="returns", tradeoff=0.1).check()
    with pytest.warns(awaystep.Notice, match="computed from your data, and rounded"):
        proved(outcome.certificate("run.json"))
    assert np.allclose(json.loads(Path("run.json").read_text())["Q"], np.cov(returns.T))


@pytest.mark.parametrize(
    ("check", "reason"),
    [
        (lambda: distance_to().check(), "only a quadratic"),
        (lambda: Problem.quadratic(np.eye(4), -P, domain="cube").check(), "the domain is `cube`"),
        (lambda: Problem.quadratic(np.eye(4), -P).check(projected_gradient), "a method of your own"),
        (lambda: Problem.quadratic(np.eye(4), -P).check(step=short_step), "a rule of your own"),
        (lambda: Problem.quadratic(np.eye(4), -P).check(max_iterations=1), "its M is not certified"),
    ],
)
def test_a_run_with_no_certificate_says_why(check, reason):
    outcome = check()
    with pytest.raises(ValueError, match=reason):
        outcome.certificate("run.json")
    assert not Path("run.json").exists()


def test_an_outcome_can_still_be_copied_and_pickled():
    outcome = Problem.quadratic(np.eye(4), -P).check()
    assert dataclasses.asdict(outcome)["identified_at"] == outcome.identified_at
    for other in [pickle.loads(pickle.dumps(outcome)), copy.deepcopy(outcome)]:
        with pytest.raises(ValueError, match="call `certificate` on the original"):
            other.certificate("run.json")


def test_falsify_lists_the_certificates_of_a_counterexample():
    spec = {"problem": {"family": "nonconvex", "n": 6, "negative": 2}, "checks": {"tighten": 1.2}}
    spec["solver"] = {"start": "random"}
    (path,) = awaystep.falsify(spec, "radius", name="x", quiet=True).certificates
    assert "Theorem 3.1, tightened by the factor 1.200000: violated" in proved(path)
