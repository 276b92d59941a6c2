//! The polytopes that are known by an oracle.

use serde_json::Value;

use crate::support::*;

/// The spec of the projection of p.
fn projection(p: &[f64], keys: &str) -> String {
    let q: Vec<Vec<u8>> = (0..p.len()).map(|i| (0..p.len()).map(|j| u8::from(i == j)).collect()).collect();
    let c: Vec<f64> = p.iter().map(|p| -p).collect();
    format!("[problem]\nfamily = \"quadratic\"\nQ = {q:?}\nc = {c:?}\n{keys}\n")
}

#[test]
fn projections_have_the_solution_face_and_delta_of_their_closed_forms() {
    let matrix = [0.75, 0.25, -0.5, 0.25, 0.75, -0.25, -0.125, -1.0, 1.0];
    let cases: [(&str, &[f64], &[f64], f64); 3] = [
        ("\"simplex-product\"\nblocks = 2", &[0.9, 0.5, -0.3, 2.0, 0.0, 0.75], &[0.7, 0.3, 0.0, 1.0, 0.0, 0.0], 0.25),
        // The level is 0.5. Using the last coordinate costs 0.3, giving up the first 1.5, and a change of sign 1.
        ("\"k-sparse\"\nk = 2", &[3.0, -1.25, 0.75, 0.2], &[1.0, -0.75, 0.25, 0.0], 0.3),
        // The cheapest round between the two blocks takes the entries 0.25 and 0.125 of the gradient.
        ("\"birkhoff\"", &matrix, &[0.75, 0.25, 0.0, 0.25, 0.75, 0.0, 0.0, 0.0, 1.0], 0.375),
    ];
    for (domain, p, solution, delta) in cases {
        let folder = Folder::ran(&projection(p, &format!("domain = {domain}")));
        let answer: Value = serde_json::from_str(&folder.run(0, &["solve", "x.toml", "--json"]).out).unwrap();
        let is_right = |(i, y): (usize, &f64)| (answer["x"][i].as_f64().unwrap() - y).abs() <= 1e-15 * y.abs();
        assert!(solution.iter().enumerate().all(is_right), "{answer}");
        let run = &folder.runs()[0];
        assert_eq!([&run["evidence"], &run["face_size"]], ["certified", "2"], "{domain}");
        assert!((number(run, "delta_min") - delta).abs() < 1e-14, "{run:?}");
        assert_eq!(["entry-bound", "polytope-bound"].map(|check| folder.verdicts(check).remove(0)), ["holds"; 2]);
    }
}

#[test]
fn a_large_constant_in_the_costs_does_not_hide_convergence() {
    let p = [0.75, 0.25, -0.5, 0.25, 0.75, -0.25, -0.125, -1.0, 1.0].map(|p| p + 1e9);
    assert_has(
        &Folder::with(&projection(&p, "domain = \"birkhoff\"")).run(0, &["solve", "x.toml"]).out,
        &["(converged)"],
    );
}

#[test]
fn a_tie_is_proved_and_a_near_tie_gives_no_certificate() {
    // The first block has the gradient (0, 0, −p₃) at x*, and the second (−1, 0, 0).
    let ran = |p3| Folder::ran(&projection(&[0.5, 0.5, p3, 2.0, 0.0, 0.0], "domain = \"simplex-product\"\nblocks = 2"));
    let (tie, near) = (ran(0.0), ran(-1e-17));
    assert_eq!(
        ["evidence", "delta_min", "face_size"].map(|column| tie.runs()[0][column].clone()),
        ["certified", "1", "3"]
    );
    assert_eq!([&near.runs()[0]["evidence"], &near.runs()[0]["delta_min"]], ["observed", ""]);
    assert_eq!([tie.verdicts("entry-bound"), near.verdicts("entry-bound")], [["holds"], ["inconclusive"]]);
}

#[test]
fn a_correction_that_ends_on_a_vertex_at_a_tie_leaves_no_residue() {
    // The first toward vertex is on the face. At that vertex f has the slope zero toward one of the start's two atoms.
    let diagonal = [2.0, 2.0, 2.0, 1.0, 2.0, 1.0, 2.0, 1.0];
    let q: Vec<Vec<f64>> = (0..8).map(|i| (0..8).map(|j| if i == j { diagonal[i] } else { 0.0 }).collect()).collect();
    let folder = Folder::ran(&format!(
        "[problem]\nfamily = \"quadratic\"\nQ = {q:?}\nc = [2, 2, -2, 2, -1, 1, -1, 2]\ndomain = \"k-sparse\"\nk = 7\n\
        [solver]\nmethod = \"fully-corrective\"\n"
    ));
    assert_eq!([&folder.runs()[0]["evidence"], &folder.runs()[0]["identified_at"]], ["certified", "1"]);
}

#[test]
fn a_planted_face_has_its_delta_and_each_check_can_fail_on_it() {
    let spec = "seeds = 3\n[problem]\nfamily = \"strongly-convex\"\nn = 16\nsupport = [1, 2, 5, 8]\ndelta = 0.02\n\
        domain = [\"simplex-product\", \"k-sparse\", \"birkhoff\"]\nblocks = 4\nk = 9\n[solver]\nstart = [\"random\", \"near\"]\n";
    let (proved, tightened) = (Folder::ran(spec), Folder::with(&format!("{spec}[checks]\ntighten = 1e12")));
    assert!(
        proved
            .runs()
            .iter()
            .all(|run| (number(run, "delta_min") - 0.02).abs() < 1e-12 && run["evidence"] == "certified")
    );
    tightened.run(1, &["x.toml"]);
    for check in ["multiplier-drift", "step-rule", "radius", "entry-bound", "linear-rate", "gap-rate", "polytope-bound"]
    {
        for (folder, verdict) in [(&proved, "holds"), (&tightened, "violated")] {
            let runs = folder.runs().into_iter().zip(folder.verdicts(check)).filter(|(_, found)| found == verdict);
            let domains: std::collections::BTreeSet<String> = runs.map(|(run, _)| run["domain"].clone()).collect();
            assert_eq!(domains.len(), 3, "{check} is {verdict} on {domains:?}");
        }
    }
}

#[test]
fn a_given_start_is_kept_and_a_run_can_be_exported() {
    for (domain, x0) in [
        ("\"birkhoff\"", [0.25, 0.75, 0.75, 0.25]),
        ("\"simplex-product\"\nblocks = 2", [0.125, 0.875, 1.0, 0.0]),
        ("\"k-sparse\"\nk = 3\nradius = 2", [2.0, -0.5, 0.0, 0.25]),
    ] {
        let folder = Folder::with(&projection(&[0.3, -1.0, 0.2, 2.5], &format!("domain = {domain}\nx0 = {x0:?}")));
        let printed =
            folder.run(0, &["replay", "x.toml", "--iterates", "x.csv", "--export", "y.toml", "--digits", "40"]);
        assert_has(&printed.out, &["as in double precision"]);
        assert_eq!(folder.read("x.csv").lines().next().unwrap(), x0.map(|x| x.to_string()).join(","));
        assert_has(&folder.run(0, &["replay", "y.toml"]).out, &["certified"]);
    }
}

#[test]
fn a_polytope_that_does_not_exist_and_a_start_outside_one_are_refused() {
    for (keys, message) in [
        ("\"birkhoff\"", "n must be a square such as 4, not 6"),
        ("\"simplex-product\"", "needs `blocks`"),
        ("\"simplex-product\"\nblocks = 4", "6 variables make no 4 equal blocks"),
        ("\"simplex-product\"\nblocks = 2\nradius = 2", "`radius` has no effect"),
        ("\"simplex-product\"\nblocks = 2\nx0 = [1, 0, 0, 1, 1, 0]", "the sum of block 2 is 2"),
        ("\"k-sparse\"", "needs `k`"),
        ("\"k-sparse\"\nk = 7", "`k` is 7 but there are 6 variables"),
        ("\"k-sparse\"\nk = 2\nx0 = [1, 1, -1, 0, 0, 0]", "its l1 norm is 3"),
        ("\"cube\"\nk = 2", "`k` has no effect"),
    ] {
        assert_has(
            &Folder::with(&projection(&[1.0; 6], &format!("domain = {keys}"))).run(2, &["x.toml"]).err,
            &["x.toml:", message],
        );
    }
}
