//! The methods beyond the paper's, with what each may and may not claim.

use crate::support::*;

/// x* = (½, ½, 0) and δ = 0.1. The start is on the face, with h = 10⁻⁶.
const NEAR_THE_SOLUTION: &str = "[problem]\nfamily = \"quadratic\"\nQ = [[1, 0, -1], [0, 1, 1], [-1, 1, 3]]\n\
    c = [-0.5, -0.5, 0.1]\nx0 = [0.499, 0.501, 0]\n[solver]\n";

fn iterates(folder: &Folder) -> Vec<Vec<f64>> {
    folder.run(0, &["replay", "x.toml", "--iterates", "x.csv"]);
    folder.read("x.csv").lines().map(|line| line.split(',').map(|x| x.parse().unwrap()).collect()).collect()
}

fn assert_near(x: &[f64], expected: &[f64]) {
    assert!(x.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-11), "{x:?} is not {expected:?}");
}

#[test]
fn open_loop_steps_leave_a_face_that_a_descent_could_not() {
    let run = |keys: &str| Folder::ran(&format!("{NEAR_THE_SOLUTION}{keys}"));
    let short = run("").runs().remove(0);
    assert_eq!([&short["identified_at"], &short["evidence"]], ["0", "certified"]);

    let folder = run("step = \"open-loop\"\nmax_iterations = 2");
    assert_near(&iterates(&folder)[2], &[1.0 / 3.0, 0.0, 2.0 / 3.0]);
    assert_eq!(folder.runs()[0]["evidence"], "none");
    assert_eq!(folder.verdicts("entry-bound"), ["not-applicable"]);

    // The certificate needs 2√(L·Lα) < δ with L = 3 and α = 2/(k + 2), and so k > 7198.
    for (limit, lazy, evidence) in [(7_190, false, "observed"), (7_210, false, "certified"), (7_210, true, "observed")]
    {
        let keys = format!("step = \"open-loop\"\nmax_iterations = {limit}\ntolerance = 1e-100\nlazy = {lazy}");
        let run = run(&keys).runs().remove(0);
        assert_eq!([&run["evidence"], &run["iterations"]], [evidence, &limit.to_string()]);
        assert!(number(&run, "identified_at") > 2.0);
    }
}

#[test]
fn the_offset_sets_the_open_loop_steps() {
    let folder = Folder::with(&format!("{NEAR_THE_SOLUTION}step = \"open-loop\"\noffset = 4\nmax_iterations = 2"));
    assert_near(&iterates(&folder)[2], &[0.2, 0.0, 0.8]);
}

#[test]
fn a_correction_reaches_the_minimiser_on_its_atoms() {
    // ½‖x − p‖² for p = (0.1, 0.6, 0.5, −1), from the last vertex: first the segment to e₂, and then the triangle.
    let problem = "[problem]\nfamily = \"quadratic\"\nQ = [[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1]]\n\
        c = [-0.1, -0.6, -0.5, 1]\nx0 = [0, 0, 0, 1]\n[solver]\n";
    let x = iterates(&Folder::with(&format!("{problem}method = \"fully-corrective\"")));
    let solution = [1.0 / 30.0, 16.0 / 30.0, 13.0 / 30.0, 0.0];
    [[0.0, 1.0, 0.0, 0.0], [0.0, 0.55, 0.45, 0.0], solution].iter().zip(&x[1..]).for_each(|(y, x)| assert_near(x, y));
    assert_eq!(x.len(), 4);
    assert_near(&iterates(&Folder::with(&format!("{problem}method = \"projected-gradient\"")))[1], &solution);
}

#[test]
fn every_method_is_certified_and_only_the_checks_that_speak_of_it_apply() {
    let methods = "[\"away\", \"pairwise\", \"projected-gradient\", \"fully-corrective\"]";
    let folder = Folder::ran(&format!(
        "[problem]\nfamily = \"strongly-convex\"\nn = 40\n[solver]\nstart = \"vertex\"\nlazy = [false, true]\nmethod = {methods}"
    ));
    let runs = folder.runs();
    assert!(runs.iter().all(|run| run["evidence"] == "certified" && run["converged_at"].parse::<u64>().is_ok()));
    assert_ne!(runs[0]["converged_at"], runs[4]["converged_at"]);
    let holding = |check| folder.verdicts(check).into_iter().map(|verdict| if verdict == "holds" { 'h' } else { '-' });
    let checks = ["multiplier-drift", "entry-bound", "step-rule", "pairwise-radius"];
    assert_eq!(
        checks.map(|check| holding(check).collect::<String>()),
        ["hhhhhhhh", "h-------", "h-------", "-h------"]
    );
    assert!(folder.verdicts("entry-bound")[1..].iter().all(|verdict| verdict == "not-applicable"));
}

#[test]
fn a_key_that_no_method_reads_and_a_command_that_cannot_follow_one_are_refused() {
    for (keys, command, message) in [
        ("offset = 3", &["x.toml"][..], "`offset` has no effect without `step = \"open-loop\"`"),
        ("method = \"projected-gradient\"\nlazy = true", &["x.toml"], "`lazy` has no effect"),
        ("method = \"fully-corrective\"", &["replay", "x.toml", "--digits", "40"], "only Frank–Wolfe steps"),
        ("lazy = true", &["audit", "x.toml", "x.toml"], "[[method]]"),
    ] {
        assert_has(&Folder::with(&format!("{NEAR_THE_SOLUTION}{keys}")).run(2, command).err, &[message]);
    }
}
