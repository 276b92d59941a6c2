//! Another solver's iterates.

use crate::support::*;

/// Runs the NumPy solver. Gives its folder, its M, and the first step that its bug changed.
fn numpy(rule: &str, bug: &str, seed: u32) -> Option<(Folder, String, String)> {
    let folder = Folder::new();
    if !folder.has_python(&["numpy"]) {
        return None;
    }
    let script = format!("{ROOT}/tests/cli/afw.py");
    let printed = folder.expect(0, folder.command("python3", &[&script, rule, bug, &seed.to_string()])).out;
    let (m, step) = printed.trim().split_once(' ')?;
    Some((folder, m.to_owned(), step.to_owned()))
}

#[test]
fn a_correct_solver_in_numpy_passes_and_has_our_m() {
    for (rule, seed) in ["short", "exact"].into_iter().flat_map(|rule| (0..4).map(move |seed| (rule, seed))) {
        let Some((folder, m, _)) = numpy(rule, "none", seed) else { return };
        let printed = folder.run(0, &["audit", "x.toml", "iterates.csv"]).out;
        assert_has(
            &printed,
            &[&format!("identified_at      {m}\n"), "certified", "step-rule: holds", "entry-bound: holds"],
        );
        folder.run(0, &["x.toml"]);
        assert_eq!(folder.runs()[0]["identified_at"], m);
    }
}

#[test]
fn each_bug_is_named_at_its_first_step() {
    let bugs = [
        ("small-cap", "short of ᾱ"),
        ("large-cap", "longer than its cap"),
        ("residue", "leaves 1e-17"),
        ("no-away", "takes the away step"),
    ];
    for (bug, why) in bugs {
        let Some((folder, _, step)) = numpy("short", bug, 1) else { return };
        let printed = folder.run(1, &["audit", "x.toml", "iterates.csv"]).out;
        assert_has(&printed, &[&format!("Step {step}, from"), why, "step-rule: violated"]);
        assert!(!printed.contains("bound: holds"));
    }
}

#[test]
fn steps_are_inferred_from_iterates_worked_by_hand() {
    // ½‖x − p‖² with p = (0.5, 0.3, 0.2): from e₁ the short step goes 0.4 toward e₂.
    let folder = Folder::with(
        "[problem]\nfamily = \"quadratic\"\nQ = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\nc = [-0.5, -0.3, -0.2]",
    );
    folder.write("good.csv", "1,0,0\n0.6,0.4,0\n");
    folder.run(0, &["audit", "x.toml", "good.csv", "--trace", "t.csv"]);
    let step = &rows(&folder.path("t.csv"))[0];
    assert_eq!([&step["kind"], &step["to"], &step["alpha"]], ["toward", "2", "0.4"]);
    for (rows, code, why) in [
        ("1,0,0\n0.6,0.3,0.1\n", 1, "along no"),
        ("1,0,0\n0.1,0.9,0\n", 1, "lowers f by"),
        ("0.5,0.5\n0.5,0.5\n", 2, "3 variables"),
    ] {
        folder.write("bad.csv", rows);
        let printed = folder.run(code, &["audit", "x.toml", "bad.csv"]);
        assert_has(&(printed.out + &printed.err), &[why]);
    }
}

#[test]
fn the_other_solvers_l_is_read_off_its_steps_without_hiding_a_bug() {
    for (bug, code) in [("none", 0), ("small-cap", 1)] {
        let Some((folder, _, step)) = numpy("short", bug, 1) else { return };
        folder.write("x.toml", folder.read("x.toml").replace("L = ", "# L = "));
        let printed = folder.run(code, &["audit", "x.toml", "iterates.csv"]);
        let expected = if code == 0 { "the steps are short for L".into() } else { format!("Step {step}, from") };
        assert_has(&(printed.out + &printed.err), &[&expected]);
    }
}
