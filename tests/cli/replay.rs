//! One run in detail.

use crate::support::*;

#[test]
fn the_trace_has_every_step_and_shows_m() {
    let folder = Folder::ran(SWEEP);
    let run = &folder.runs()[1];
    folder.run(0, &["replay", "x.toml", "--run", &run["run"][..8], "--trace", "t.csv"]);
    let trace = rows(&folder.path("t.csv"));
    assert_eq!(trace.len() as f64, number(run, "iterations") + 1.0);
    assert_eq!(trace.iter().rposition(|row| row["stray"] != "0").unwrap() as f64 + 1.0, number(run, "identified_at"));
    assert_eq!(trace.iter().filter(|row| row["kind"] == "drop").count() as f64, number(run, "drop_steps"));
    folder.run(2, &["replay", "x.toml", "--run", "nothing"]);
    folder.run(2, &["replay", "x.toml"]);
}

#[test]
fn the_trace_names_the_vertex_that_each_step_moves_to_the_end_of_the_run() {
    let folder = Folder::with("[problem]\nfamily = \"strongly-convex\"\nn = 30\nsupport = 4\ndelta = 0.1");
    folder.run(0, &["replay", "x.toml", "--trace", "t.csv", "--iterates", "i.csv"]);
    let parse = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    let iterates: Vec<Vec<f64>> = folder.read("i.csv").lines().map(parse).collect();
    assert!(iterates.len() > 100);
    // A toward step raises one weight alone, and an away step lowers one alone.
    for (row, pair) in rows(&folder.path("t.csv")).iter().zip(iterates.windows(2)) {
        let (column, sign) = if row["kind"] == "toward" { ("to", 1.0) } else { ("from", -1.0) };
        let moved: Vec<usize> = (0..30).filter(|&i| sign * (pair[1][i] - pair[0][i]) > 0.0).collect();
        assert_eq!(moved, [number(row, column) as usize - 1], "{row:?}");
    }
}

#[test]
fn the_iterates_of_a_run_pass_the_audit_with_the_same_m() {
    let folder = Folder::ran("[problem]\nfamily = \"strongly-convex\"\nn = 9\nsupport = 3");
    let run = &folder.runs()[0];
    folder.run(0, &["replay", "x.toml", "--iterates", "i.csv"]);
    assert_eq!(folder.read("i.csv").lines().count() as f64, number(run, "iterations") + 1.0);
    let m = format!("identified_at      {}\n", run["identified_at"]);
    assert_has(&folder.run(0, &["audit", "x.toml", "i.csv"]).out, &[&m]);
}

#[test]
fn an_export_and_sixty_digits_both_repeat_the_run() {
    let problems = [
        "family = \"nonconvex\"\nn = 9",
        "family = \"strongly-convex\"\nn = 9\nsupport = 3\ndomain = [\"simplex\", \"l1-ball\", \"cube\"]",
    ];
    for problem in problems {
        let folder = Folder::ran(&format!(
            "seeds = [5]\n[problem]\n{problem}\n[solver]\nstart = \"random\"\nstep = [\"short\", \"adaptive\"]"
        ));
        for run in folder.runs() {
            let printed =
                folder.run(0, &["replay", "x.toml", "--run", &run["run"], "--export", "e.toml", "--digits", "60"]);
            assert_has(&printed.out, &["as in double precision"]);
            folder.run(0, &["e.toml"]);
            let copy = &rows(&folder.path("results/e/runs.csv"))[0];
            for column in ["identified_at", "radius_entered_at", "face_size", "lipschitz", "evidence"] {
                assert_eq!(copy[column], run[column], "{column} of {run:?}");
            }
        }
    }
}

#[test]
fn an_objective_that_is_not_quadratic_replays_but_cannot_be_exported() {
    let folder = Folder::with("[problem]\nfamily = \"log-sum-exp\"\nn = 5\nsupport = 2\nterms = 3");
    assert_has(&folder.run(0, &["replay", "x.toml", "--digits", "30"]).out, &["as in double precision"]);
    assert_has(&folder.run(2, &["replay", "x.toml", "--export", "e.toml"]).err, &["not a quadratic"]);
}

#[cfg(unix)]
#[test]
fn an_output_goes_through_a_link_and_never_over_an_input() {
    let folder = Folder::with("[problem]\nfamily = \"quadratic\"\nQ = \"q.csv\"\nL = \"l.txt\"");
    for (file, text) in [("q.csv", "2,0\n0,1\n"), ("l.txt", "3\n"), ("real.csv", "old")] {
        folder.write(file, text);
    }
    std::os::unix::fs::symlink("real.csv", folder.path("link.csv")).unwrap();
    assert_has(&folder.run(0, &["replay", "x.toml", "--trace", "link.csv"]).out, &["lipschitz          3\n"]);
    assert!(folder.path("link.csv").is_symlink() && folder.read("real.csv").starts_with("k,gap"));
    for (flag, input) in [("--export", "x.toml"), ("--trace", "./q.csv")] {
        assert_has(&folder.run(2, &["replay", "x.toml", flag, input]).err, &["reads that file"]);
    }
}
