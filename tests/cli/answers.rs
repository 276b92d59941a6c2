//! Right answers and true statuses on awkward problems. The right values come from Clarabel followed by Newton's
//! method in 60 digits, or from closed forms.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::*;

/// Standard output and standard error of `awaystep solve`.
fn prose(folder: &Folder, args: &str) -> Printed {
    folder.run(0, &["solve"].into_iter().chain(args.split(' ')).collect::<Vec<_>>())
}

/// An answer that has converged with no warning.
#[track_caller]
fn solved(folder: &Folder, args: &str) -> Value {
    let printed = prose(folder, &format!("{args} --json"));
    let answer: Value = serde_json::from_str(&printed.out).unwrap();
    assert!(answer["status"] == "converged" && !printed.err.contains("warning:"), "{args}: {answer}\n{}", printed.err);
    answer
}

/// The one run of a spec.
fn run(folder: &Folder, name: &str) -> (Row, Printed) {
    let printed = folder.run(0, &[&format!("{name}.toml")]);
    (rows(&folder.path(&format!("results/{name}/runs.csv"))).remove(0), printed)
}

#[track_caller]
fn assert_near(values: &Value, expected: &[f64], error: f64) {
    let values = values.as_array().cloned().unwrap_or(vec![values.clone()]);
    let is_near =
        |(value, expected): (&Value, &f64)| (value.as_f64().unwrap() - expected).abs() <= error * expected.abs();
    assert!(values.len() == expected.len() && values.iter().zip(expected).all(is_near), "{values:?}, not {expected:?}");
}

#[test]
fn units_do_not_matter() {
    let minima = [
        ("lasso-millions.csv --family lasso --radius 10", 8.62088896427),
        ("lasso-needless-warning.csv --family lasso --radius 10", 9.46291779059),
        ("logistic-income.csv --family logistic --radius 10 --ridge 0.01", 0.428023889082),
        ("logistic-slow.csv --family logistic --radius 10 --ridge 0.01", 0.42801217077),
        ("huge-radius.csv --family lasso --radius 1e15", 1.0 / 6.0),
        ("huge-radius.csv --family lasso --radius 1e30 --domain cube", 1.0 / 6.0),
        ("lasso-wide.svm --family lasso --radius 8", 49.0636741136),
        ("lasso-narrow.svm --family lasso --radius 8", 49.0636741136),
    ];
    let folder = Folder::of_faults("answers");
    for (args, minimum) in minima {
        let answer = solved(&folder, args);
        assert_near(&answer["objective"], &[minimum], 2e-11);
        assert!(answer["error_bound"].as_f64().unwrap() < 1e-9 * minimum, "{args}: {answer}");
        assert!(answer["iterations"].as_u64().unwrap() < 50, "{args}: {answer}");
    }
    assert_near(&solved(&folder, "huge-radius.toml")["x"], &[2.0 / 3.0, 5.0 / 3.0], 1e-15);
    assert_near(&solved(&folder, "solve-offset.toml")["x"], &[0.2, 0.4, 0.4], 1e-15);
}

#[test]
fn the_gap_is_that_of_the_point_that_is_printed() {
    // With f = ½(3e8·x − 1e8)², the gradient at the double nearest ⅓ is 9e16·(x − ⅓) = −3e16·2⁻⁵⁴.
    let folder = Folder::new();
    folder.write("third.csv", "a,target\n3e8,1e8\n0,1\n");
    let answer = solved(&folder, "third.csv --family lasso --radius 1");
    assert_near(&answer["x"], &[1.0 / 3.0], 0.0);
    assert_near(&answer["gap"], &[2e16 / (1u64 << 54) as f64], 1e-12);
    assert_has(&prose(&folder, "third.csv --family lasso").out, &["of the minimum, gap 1.1e0 (converged)"]);
}

#[test]
fn a_run_that_is_cut_off_says_so_and_still_knows_the_solution() {
    let minima = [
        ("lasso-millions", 8.62088896427),
        ("logistic-income", 0.428023889082),
        ("panel-a", 2.448069760e-4),
        ("panel-b", 1.021863327e-4),
        ("huge-radius", 1.0 / 6.0),
    ];
    let folder = Folder::of_faults("answers");
    for (name, minimum) in minima {
        let (row, printed) = run(&folder, name);
        assert!((number(&row, "minimum") / minimum - 1.0).abs() < 1e-9, "{row:?}");
        assert!(number(&row, "face_size") > 0.0 && number(&row, "r_star") > 0.0, "{row:?}");
        assert_eq!(row["status"] == "converged", name == "huge-radius", "{row:?}");
        assert!(
            row["evidence"] != "none" || row["reason"].contains("before the run reached the face of x*"),
            "{row:?}"
        );
        match name {
            "panel-a" => assert_eq!((&*row["solution_members"], &*row["evidence"]), ("[u1, u4, u8, u9]", "none")),
            "panel-b" => assert!((number(&row, "delta_min") - 8.7e-6).abs() < 0.05e-6, "{row:?}"),
            "huge-radius" => assert!((number(&row, "objective") / minimum - 1.0).abs() < 1e-8, "{row:?}"),
            _ => assert_has(&printed.err, &["`standardize = true`"]),
        }
    }
}

#[test]
fn a_riskless_portfolio_has_the_variance_zero() {
    assert_eq!(solved(&Folder::of_faults("answers"), "ipo.csv --family portfolio")["variance"], json!(0.0));
}

#[test]
fn a_feature_with_no_effect_gets_zero() {
    for flags in ["", " --domain cube", " --standardize --intercept", " --intercept"] {
        let answer =
            solved(&Folder::of_faults("answers"), &format!("zero-column.csv --family lasso --radius 10{flags}"));
        assert_near(&answer["coefficients"], &[0.0, 1.0], 1e-15);
    }
}

#[test]
fn an_intercept_is_fitted_on_request_and_suggested_where_it_matters() {
    let folder = Folder::of_faults("answers");
    let answer = solved(&folder, "intercept.csv --family lasso --radius 5 --intercept");
    assert_near(&json!([answer["x"][0], answer["intercept"]]), &[-1.0, 10.0], 1e-15);
    assert_has(&prose(&folder, "intercept.csv --family lasso --radius 5").err, &["--intercept"]);
    assert!(!prose(&folder, "zero-column.csv --family lasso --radius 10").err.contains("intercept"));
    let spec = "[problem]\nfamily = \"lasso\"\ndata = \"intercept.csv\"\nradius = 5\n";
    for (key, is_suggested) in [("", true), ("intercept = true", false), ("intercept = false", false)] {
        folder.write("fit.toml", format!("{spec}{key}"));
        assert_eq!(folder.run(0, &["fit.toml"]).err.contains("an intercept would"), is_suggested, "{key}");
    }
    // The odds are 1 : 3 where a = 0, and 2 : 1 where a = 1.
    folder.write("odds.csv", "a,target\n0,1\n0,0\n0,0\n0,0\n1,1\n1,1\n1,0\n");
    for flags in ["", " --standardize"] {
        let answer = solved(&folder, &format!("odds.csv --family logistic --radius 5 --intercept{flags}"));
        assert_near(&json!([answer["coefficients"][0], answer["intercept"]]), &[6f64.ln(), -(3f64.ln())], 1e-12);
    }
}

#[test]
fn an_intercept_that_is_almost_free_does_not_stop_the_solve() {
    // At a vertex each class has one sample that is wrong by far, so f is flat in the intercept. At x = (½, ½) all
    // the scores are equal, and f = ln 2.
    let folder = Folder::new();
    folder.write("flat.csv", "a,b,target\n2e6,0,1\n0,2e6,1\n3e6,-1e6,0\n-1e6,3e6,0\n");
    let answer = solved(&folder, "flat.csv --family logistic --domain simplex --intercept");
    assert_near(&json!([answer["x"][0], answer["objective"]]), &[0.5, 2f64.ln()], 1e-12);
}

#[test]
fn standardized_answers_come_back_in_the_files_units() {
    // The standardized columns are orthogonal signs, and the target is 5 + 3·the first − the second. A radius of 3
    // shrinks those to 2.5 and −0.5.
    let spec = "[problem]\nfamily = \"lasso\"\ndata = \"d.csv\"\nradius = 3\nstandardize = true\nintercept = true";
    let folder = Folder::with(spec);
    folder.write("d.csv", "big,small,same,target\n3e6,0.75,7,7\n3e6,0.25,7,9\n1e6,0.75,7,1\n1e6,0.25,7,3\n");
    let answer = solved(&folder, "x.toml");
    assert_near(&answer["x"], &[2.5, -0.5, 0.0], 1e-15);
    assert_near(&answer["coefficients"], &[2.5e-6, -2.0, 0.0], 1e-15);
    assert_near(&answer["intercept"], &[1.0], 1e-14);
    assert_has(&prose(&folder, "x.toml").out, &["2.500e-6", "intercept 1.000000, in the file's units"]);
    let (row, _) = run(&folder, "x");
    assert!(row["evidence"] == "certified" && (number(&row, "fitted_intercept") - 1.0).abs() < 1e-7, "{row:?}");
}

#[test]
fn a_nonconvex_answer_is_the_best_of_many_and_says_that_it_is_local() {
    let folder = Folder::of_faults("answers");
    let answer = solved(&folder, "nonconvex.csv --family quadratic");
    assert_near(&answer["x"], &[0.5, 0.5, 0.0], 1e-15);
    assert_eq!(
        (&answer["objective"], &answer["local"], &answer["error_bound"]),
        (&json!(0.25), &json!(true), &Value::Null)
    );
    assert_has(&prose(&folder, "nonconvex.csv --family quadratic").out, &["not convex", "local"]);
    assert_eq!(solved(&folder, "solve-offset.toml")["local"], json!(false));
}

#[test]
fn only_a_clique_is_called_one() {
    let folder = Folder::of_faults("answers");
    let members = |args: &str| solved(&folder, args)["indices"].as_array().unwrap().clone();
    assert_eq!(members("clique-planted.txt --family clique").len(), 8);
    // The barycenter of a 5-cycle is a saddle point, and the cycle's cliques are its edges.
    let edge: Vec<u64> = members("clique-barycenter.toml").iter().map(|vertex| vertex.as_u64().unwrap()).collect();
    assert!(edge.len() == 2 && [1, 4].contains(&(edge[1] - edge[0])), "{edge:?}");
    let (row, _) = run(&folder, "clique-barycenter");
    assert!(row["is_clique"] == "false" && row["evidence"] != "certified" && !row["reason"].is_empty(), "{row:?}");
}

#[test]
fn a_clique_planted_among_ordinary_vertices_is_found_despite_the_hubs() {
    // The degree of vertex i falls as 1/√i.
    let (mut rng, folder) = (ChaCha8Rng::seed_from_u64(3), Folder::new());
    let mut vertex = || (7000.0 * rng.random::<f64>().powi(2)) as usize;
    let planted: Vec<usize> = (0..17).map(|i| 3000 + 211 * i).collect();
    let pairs = planted.iter().flat_map(|&a| planted.iter().map(move |&b| (a, b)));
    let edges = (0..100_000).map(|_| (vertex(), vertex())).chain(pairs).filter(|(a, b)| a != b);
    folder.write("hubs.txt", edges.map(|(a, b)| format!("v{a} v{b}\n")).collect::<String>());
    let mut found: Vec<String> =
        serde_json::from_value(solved(&folder, "hubs.txt --family clique")["support"].take()).unwrap();
    found.sort();
    assert_eq!(found, planted.iter().map(|vertex| format!("v{vertex}")).collect::<Vec<_>>());
}

#[test]
fn a_time_limit_gives_the_point_so_far_with_a_true_bound() {
    let printed = prose(
        &Folder::of_faults("answers"),
        "logistic-slow.csv --family logistic --radius 10 --ridge 0.01 --time-limit 1e-9 --json",
    );
    let answer: Value = serde_json::from_str(&printed.out).unwrap();
    let [objective, gap, bound] = ["objective", "gap", "error_bound"].map(|key| answer[key].as_f64().unwrap());
    assert!(answer["status"] == "time-limit" && gap.min(bound) >= objective - 0.42801217077, "{answer}");
    assert_has(&printed.err, &["the time ran out", "best point so far"]);
}

#[cfg(unix)]
#[test]
fn a_long_solve_shows_progress_and_ctrl_c_gives_its_best_point() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    // A million starts on a dense indefinite Q.
    let (mut rng, folder) = (ChaCha8Rng::seed_from_u64(1), Folder::new());
    let row = |_| (0..300).map(|_| rng.random_range(-9..=9).to_string()).collect::<Vec<_>>().join(",") + "\n";
    folder.write("q.csv", (0..300).map(row).collect::<String>());
    let mut command =
        folder.interruptible(&["solve", "q.csv", "--family", "quadratic", "--seeds", "1000000", "--json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains(" s: objective")));
    folder.expect(0, folder.command("sh", &["-c", &format!("kill -INT {}", child.id())]));
    assert!(lines.any(|line| line.contains("interrupted; this is the best point so far")));
    let output = child.wait_with_output().unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.code() == Some(130) && answer["status"] == "interrupted", "{answer}");
    assert!(answer["objective"].as_f64().unwrap() < -4.0 && answer["gap"].is_number(), "{answer}");
}

#[test]
fn a_large_sparse_q_is_proved_convex_only_if_it_is() {
    // Second differences, squared, are semidefinite with rows that are far from dominant.
    let (folder, n) = (Folder::new(), 6_000);
    for (diagonal, is_local) in [(6.001, false), (5.9, true)] {
        let band = |i: u32| [(0, diagonal), (1, -4.0), (2, 1.0)].map(|(offset, value)| (i + offset, i, value));
        let entries: Vec<String> = (1..=n)
            .flat_map(band)
            .filter(|entry| entry.0 <= n)
            .map(|(i, j, value)| format!("{i} {j} {value}\n"))
            .collect();
        let header = format!("%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {}\n", entries.len());
        folder.write("q.mtx", header + &entries.concat());
        let printed = prose(&folder, "q.mtx --family quadratic --seeds 1 --json --time-limit 2");
        let answer: Value = serde_json::from_str(&printed.out).unwrap();
        assert_eq!(answer["local"], is_local);
        // The least eigenvector is nearly constant, with the value 0.001.
        assert!(is_local || (answer["objective"].as_f64().unwrap() * 2.0 * f64::from(n) / 0.001 - 1.0).abs() < 0.01);
    }
}
