//! A run that was cut off is a lower bound in every table and figure. The right values come from exact fractions.

use crate::support::*;

fn ran(name: &str) -> Folder {
    Folder::ran_fault("verdicts", name)
}

fn summary(folder: &Folder) -> Vec<Row> {
    rows(&folder.path("results/x/summary.csv"))
}

/// A statistic and its lower bound.
fn median<'a>(row: &'a Row, column: &str) -> [&'a str; 2] {
    ["median", "median_at_least"].map(|end| row[&format!("{column}_{end}")].trim_end_matches(".0"))
}

#[test]
fn the_median_is_not_that_of_the_survivors() {
    // Plain steps have M = 0 from two vertices, and never leave the other three.
    let folder = ran("survivor-median");
    let [away, plain] = &summary(&folder)[..] else { panic!() };
    assert_eq!([median(away, "identified_at"), median(plain, "identified_at")], [["3", ""], ["", "101"]]);
    assert_eq!([&away["cut_off"], &plain["cut_off"]], ["0", "3"]);
    assert_has(&folder.read("results/x/summary.md"), &["> 100"]);
    assert_has(&folder.read("results/x/summary.tex"), &["$> 100$"]);
    assert_has(&folder.read("figures/x/bounds.svg"), &["only a bound on M: 3 of 10 runs", "arrow"]);
}

#[test]
fn so_it_is_for_k_r_and_for_a_bound_made_from_q() {
    // k_r is 10, 12 and 14, and the limit is 10.
    let folder = ran("entry-median");
    let row = &summary(&folder)[0];
    assert_eq!([median(row, "radius_entered_at"), median(row, "nonconvex_bound")], [["", "11"], ["", "16"]]);
    assert_has(&folder.read("results/x/summary.md"), &["> 10", "≥ 16"]);
}

#[test]
fn a_run_that_is_on_the_face_when_it_is_cut_off_wins_nothing() {
    let folder = ran("cut-off-m");
    let [cut, whole] = &summary(&folder)[..] else { panic!() };
    assert_eq!([median(cut, "identified_at"), median(whole, "identified_at")], [["", "0"], ["18", ""]]);
    assert_has(&folder.read("figures/x/profile.svg"), &["Cut off, and counted as unsolved: 1 run"]);
}

#[test]
fn the_limit_is_not_drawn_as_a_cost() {
    let folder = ran("cap-as-cost");
    assert_eq!(folder.runs()[1]["iterations_at_least"], "11");
    assert_has(&folder.read("figures/x/bounds.svg"), &["only a bound on iterations: 1 of 2 runs", "arrow"]);
}

#[test]
fn a_claim_is_decided_only_by_what_was_final() {
    let claims = [("few", "iterations <= 50"), ("none", "iterations <= 5"), ("soon", "identified_at <= 5")];
    let claims = claims.map(|(name, holds)| format!("\n[[claim]]\nname = \"{name}\"\nholds = \"{holds}\"")).concat();
    let spec = Folder::of_faults("verdicts").read("cut-off-m.toml").replace("[1, 1000]", "[1, 10]");
    let folder = Folder::with(&(spec + &claims));
    folder.run(1, &["x.toml"]);
    assert_eq!(folder.verdicts("few"), ["inconclusive"; 2]);
    assert_eq!(folder.verdicts("none"), ["inconclusive", "violated"]);
    assert_eq!(folder.verdicts("soon")[0], "inconclusive");
}

#[test]
fn an_m_that_is_only_observed_is_marked() {
    // The third multiplier is 2⁻⁶⁰, beside gradients near 1.
    let spec = "[problem]\nfamily = \"quadratic\"\nQ = [[1, 0, 0.5], [0, 1, 0.5], [0.5, 0.5, 1]]\nc = [0, 0, 8.673617379884035e-19]";
    let folder = Folder::ran(spec);
    assert_eq!([&folder.runs()[0]["evidence"], &summary(&folder)[0]["observed"]], ["observed", "1"]);
    assert_has(&folder.read("results/x/summary.md"), &["0†", "only observed"]);
    assert_has(&folder.read("results/x/summary.tex"), &["dag"]);
}

#[test]
fn a_run_that_would_end_with_no_k_r_gives_none_when_it_is_cut_off() {
    let problem = "family = \"strongly-convex\"\nn = 17\nsupport = 4\nflat = true";
    let solver = "method = \"pairwise\"\nstart = \"random\"\nmax_iterations = [23, 5000]";
    let folder = Folder::ran(&format!("seeds = [83]\n[problem]\n{problem}\n[solver]\n{solver}"));
    assert!(summary(&folder).iter().all(|row| row["radius_entered_at_median"].is_empty()));
}

#[test]
fn the_remarks_bound_stays_open_although_the_theorems_q_is_final() {
    // The face is the whole simplex, so any ε̄ below L suits the theorem. The remark's is far smaller.
    let problem = "family = \"strongly-convex\"\nn = 4\nsupport = 3\ndegenerate = 1";
    let solver = "start = \"vertex\"\nmax_iterations = [20, 5000]";
    let folder = Folder::ran(&format!("seeds = [70, 95]\n[problem]\n{problem}\n[solver]\n{solver}"));
    let [cut, whole] = &summary(&folder)[..] else { panic!() };
    assert_eq!(median(cut, "nonconvex_bound"), median(whole, "nonconvex_bound"));
    assert!(number(cut, "nonconvex_bound_n_median_at_least") < number(whole, "nonconvex_bound_n_median"));
}
