//! Inputs from `tests/faults/answers` and `tests/faults/theory` on which an answer, an M or a curve can be false. The
//! right values come from Clarabel, enumeration or exact fractions.

use serde_json::Value;

use crate::support::*;

fn solve(folder: &Folder, args: &str) -> Printed {
    folder.run(0, &["solve"].into_iter().chain(args.split(' ')).collect::<Vec<_>>())
}

/// The answers of a solve or a path, which have all converged with no warning.
#[track_caller]
fn answers(folder: &Folder, args: &str) -> Vec<Value> {
    let printed = solve(folder, &format!("{args} --json"));
    let json: Value = serde_json::from_str(&printed.out).unwrap();
    let answers = json.as_array().cloned().unwrap_or(vec![json]);
    assert!(answers.iter().all(|it| it["status"] == "converged") && !printed.err.contains("warning"), "{answers:?}");
    answers
}

#[track_caller]
fn assert_objective(answer: &Value, expected: f64, error: f64) {
    assert!((answer["objective"].as_f64().unwrap() - expected).abs() <= error, "{answer}");
}

#[test]
fn a_frontier_of_nearly_riskless_assets_stays_on_the_simplex() {
    let folder = Folder::of_faults("answers");
    let deposits = answers(&folder, "deposits.csv --family portfolio --tradeoff 0,1");
    assert_eq!(deposits[1]["x"], serde_json::json!([0.0, 1.0]));
    assert_objective(&deposits[1], -0.1, 1e-15);
    let near = answers(&folder, "near_riskless.csv --family portfolio --values returns --tradeoff 0,1000");
    assert_eq!(near[1]["x"], serde_json::json!([1.0, 0.0]));
    assert_objective(&near[1], -7.472_111_444_291, 1e-11);
}

#[test]
fn forbidden_pairs_leave_the_other_costs_their_say() {
    let folder = Folder::of_faults("answers");
    for huge in ["1e+6", "1e+12", "1e+18", "1e+30"] {
        folder.write("c.csv", folder.read("forbidden-c.csv").replace("1e+18", huge));
        // The least of the 120 assignments, and the sum of the least cost in each row.
        for (domain, least) in [("birkhoff", 1.9), ("simplex-product --blocks 5", 0.04 + 0.31 + 0.28 + 0.03 + 0.75)] {
            let answer =
                &answers(&folder, &format!("forbidden-Q.mtx --family quadratic --c c.csv --domain {domain}"))[0];
            assert_objective(answer, least, 1e-14);
        }
    }
}

#[test]
fn a_run_that_huge_costs_stop_early_has_no_m_and_says_why() {
    let folder = Folder::of_faults("answers");
    let problem = "family = \"quadratic\"\nQ = \"forbidden-Q.mtx\"\nc = \"forbidden-c.csv\"\ndomain = \"birkhoff\"";
    folder.write("x.toml", format!("[problem]\n{problem}\n[solver]\nmethod = [\"away\", \"projected-gradient\"]"));
    folder.run(0, &["x.toml"]);
    for run in folder.runs() {
        assert!(number(&run, "objective") > 2.0 && (number(&run, "minimum") - 1.9).abs() < 1e-14, "{run:?}");
        assert!(run["identified_at"].is_empty() && run["converged_at"].is_empty(), "{run:?}");
        assert_has(&run["reason"], &["rounding error stopped the run", "a huge cost"]);
    }
}

#[test]
fn a_column_that_is_constant_up_to_rounding_is_not_standardized_into_a_feature() {
    let args = "near-constant.csv --family lasso --radius 10 --standardize --intercept";
    let answer = &answers(&Folder::of_faults("answers"), args)[0];
    assert_objective(answer, 1.352_804_07, 1e-8);
    assert_eq!(answer["coefficients"][2], 0.0);
}

#[test]
fn a_loose_radius_changes_no_logistic_fit() {
    let folder = Folder::of_faults("answers");
    for radius in ["300", "1000", "1e6", "1e12"] {
        let answer =
            &answers(&folder, &format!("rare-dummies.csv.gz --family logistic --intercept --radius {radius}"))[0];
        // The infimum is a floor for every radius.
        let excess = answer["objective"].as_f64().unwrap() - 0.253_688_796_138_901_8;
        assert!((-1e-15..=answer["error_bound"].as_f64().unwrap() + 1e-15).contains(&excess), "{answer}");
    }
}

#[test]
fn projected_gradient_settles_a_tie_as_exact_arithmetic_does_in_any_precision() {
    for (name, m) in [("pg_tie", "0"), ("pg_no_m", "1")] {
        let folder = Folder::ran_fault("answers", name);
        assert_eq!(folder.runs()[0]["identified_at"], m);
        assert_has(&folder.run(0, &["replay", "x.toml", "--digits", "50"]).out, &["are as in double precision"]);
    }
}

#[test]
fn projected_gradient_in_high_precision_goes_below_the_rounding_of_doubles_on_every_polytope() {
    let domains =
        ["simplex\"", "l1-ball\"", "cube\"", "simplex-product\"\nblocks = 3", "k-sparse\"\nk = 2", "birkhoff\""];
    for domain in domains {
        let problem = format!("family = \"strongly-convex\"\nn = 9\nsupport = 3\ncondition = 3\ndomain = \"{domain}");
        let folder = Folder::ran(&format!("[problem]\n{problem}\n[solver]\nmethod = \"projected-gradient\""));
        let m = format!("identified_at      {}\n", folder.runs()[0]["identified_at"]);
        assert_has(&folder.run(0, &["replay", "x.toml", "--digits", "40"]).out, &[&m, "certified"]);
    }
    // On the projection of a point, steps of half the exact length halve the gap, far below 1e-16.
    let problem = "family = \"quadratic\"\nQ = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\nc = [-0.9, -0.5, 0.3]\nL = 2";
    let folder =
        Folder::with(&format!("[problem]\n{problem}\n[solver]\nmethod = \"projected-gradient\"\ntolerance = 1e-30"));
    folder.run(0, &["replay", "x.toml", "--digits", "60", "--trace", "steps.csv"]);
    let gaps: Vec<f64> = rows(&folder.path("steps.csv")).iter().map(|row| number(row, "gap")).collect();
    assert!(gaps.len() > 90 && gaps[60..90].windows(2).all(|pair| (pair[0] / pair[1] - 2.0).abs() < 1e-9), "{gaps:?}");
}

#[test]
fn a_curve_counts_the_nonconvex_runs_that_were_cut_off() {
    let folder = Folder::ran_fault("answers", "survivors");
    let points = rows(&folder.path("figures/x/convergence.csv"));
    let (cut, whole): (Vec<&Row>, Vec<&Row>) = points.iter().partition(|point| point["max_iterations"] == "40");
    let truth = |k: &str| number(whole.iter().find(|point| point["iteration"] == k).unwrap(), "y");
    assert!((truth("40") / 2.01e-5 - 1.0).abs() < 0.01);
    assert!(cut.iter().all(|point| point["y"].is_empty() && number(point, "y_at_least") <= truth(&point["iteration"])));
    assert_has(&folder.read("figures/x/convergence.svg"), &["Cut off before x* was known"]);
}

#[test]
fn a_named_start_is_drawn_for_each_seed() {
    // f = −‖x‖²/2 + cᵀx has a local minimum at each vertex, and the last is the lowest.
    let problem = "[problem]\nfamily = \"quadratic\"\nQ = [[-1, 0, 0], [0, -1, 0], [0, 0, -1]]\nc = [0.3, 0.2, 0.1]";
    for (seeds, origin, entry) in [(1, "from one start", "  1  "), (100, "the best of 100 starts", "  3  ")] {
        let folder = Folder::with(&format!("seeds = {seeds}\n{problem}\n[solver]\nstart = \"vertex\""));
        assert_has(&solve(&folder, "x.toml").out, &[origin, entry]);
    }
}

#[test]
fn a_wide_table_is_read_whole_up_to_its_limit_and_refused_past_it() {
    let table = |assets: usize| {
        let line = |first: String, cell: &dyn Fn(usize) -> String| {
            std::iter::once(first).chain((0..assets).map(cell)).collect::<Vec<_>>().join(",") + "\n"
        };
        // Only the last asset has a steady price.
        let price = |day: usize, asset: usize| if asset + 1 == assets { 50 } else { 50 + day * day * (1 + asset % 7) };
        let days = (1..=5).map(|day| line(format!("2020-01-0{day}"), &|asset| format!("{}.5", price(day, asset))));
        line("date".into(), &|asset| format!("\"A {asset}\"")) + &days.collect::<String>()
    };
    let folder = Folder::new();
    folder.write("fits.csv", table(300));
    assert_eq!(answers(&folder, "fits.csv --family portfolio")[0]["support"], serde_json::json!(["A 299"]));
    folder.write("wide.csv", table(30_001));
    assert_has(&folder.run(2, &["solve", "wide.csv", "--family", "portfolio"]).err, &["30001 x 30001", "limit"]);
}

#[test]
fn the_steps_after_q_reach_n_minus_one_from_a_vertex_too() {
    let folder = Folder::ran_fault("theory", "attained-from-a-vertex");
    let run = &folder.runs()[0];
    assert_eq!((number(run, "m_minus_q"), &run["evidence"][..]), (3.0, "certified"));
    assert_eq!(folder.verdicts("nonconvex-support-bound"), ["holds"]);
}

#[test]
fn a_drop_can_succeed_beyond_the_papers_radius() {
    // With δ = ¼ and L = 1, r* is 1/9, and a drop succeeds from any distance up to δ/(2L) = ⅛.
    let folder = Folder::ran_fault("theory", "radius-not-sharp");
    assert!((number(&folder.runs()[0], "r_star") * 9.0 - 1.0).abs() < 1e-12);
    assert_eq!(folder.verdicts("radius"), ["holds"]);
    folder.write("x.toml", folder.read("x.toml").replace("0.938, 0.062", "0.937, 0.063").replace("1.12", "1.14"));
    folder.run(1, &["x.toml"]);
    assert_eq!(folder.verdicts("radius"), ["violated"]);
}
