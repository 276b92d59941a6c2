//! Bounds and rows, through flags and files, and through each command that writes a problem out.

use serde_json::{Value, json};

use crate::support::*;

/// x* = (0.6, 0.25, 0.15), where the gradient is (−0.8, −0.5, 0.15).
const SPEC: &str = r#"
[problem]
family = "quadratic"
Q = [[2, 0, 0], [0, 2, 0], [0, 0, 1]]
c = [-2, -1, 0]
domain = "constraints"
lower = 0
upper = [0.6, inf, inf]
A_eq = [1, 1, 1]
b_eq = 1
A_ub = [[0, 1, -1]]
b_ub = [0.1]
"#;

fn assert_near(found: &Value, expected: &[f64]) {
    let found: Vec<f64> = serde_json::from_value(found.clone()).unwrap();
    let is_near = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-14);
    assert!(is_near, "{found:?} is not {expected:?}");
}

#[test]
fn a_spec_and_flags_with_labelled_files_give_the_closed_form() {
    let folder = Folder::with(SPEC);
    folder.write("q.csv", ",a,b,c\na,2,0,0\nb,0,2,0\nc,0,0,1\n");
    folder.write("c.csv", "-2\n-1\n0\n");
    folder.write("upper.csv", "name,cap\nc,inf\na,0.6\n");
    folder.write("rows.csv", ",c,b\nspread,-1,1\nloose,1,0\n");
    folder.write("limits.csv", "name,limit\nloose,5\nspread,0.1\n");
    let flags = "solve q.csv --family quadratic --c c.csv --domain constraints --lower 0 --upper upper.csv --A-eq 1 \
                 --b-eq 1 --A-ub rows.csv --b-ub limits.csv --json";
    let flags: Vec<&str> = flags.split_whitespace().collect();
    for (command, tight) in [(&["solve", "x.toml", "--json"][..], json!([1])), (&flags, json!(["spread"]))] {
        let answer: Value = serde_json::from_str(&folder.run(0, command).out).unwrap();
        assert_near(&answer["x"], &[0.6, 0.25, 0.15]);
        assert_near(&answer["multipliers"]["upper"], &[0.625, 0.0, 0.0]);
        assert_near(&answer["multipliers"]["A_eq"], &[0.175]);
        assert_near(&json!([answer["multipliers"]["A_ub"][0]]), &[0.325]);
        assert_eq!([&answer["tight"], &answer["tight_indices"]], [&tight, &json!([0])]);
    }
    assert_has(&folder.run(0, &flags[..flags.len() - 1]).out, &["(converged)", "spread"]);
}

#[test]
fn a_file_may_bound_one_variable_by_its_name() {
    let folder = Folder::new();
    folder.write("q.csv", ",a,b\na,1,0\nb,0,1\n");
    for text in ["name,cap\nb,0.25\n", "b\n0.25\n", "a,inf\nb,0.25\n"] {
        folder.write("upper.csv", text);
        let flags = "solve q.csv --family quadratic --domain constraints --lower 0 --upper upper.csv --A-eq 1 --b-eq 1";
        let command: Vec<&str> = flags.split(' ').chain(["--json"]).collect();
        assert_near(&serde_json::from_str::<Value>(&folder.run(0, &command).out).unwrap()["x"], &[0.75, 0.25]);
    }
}

#[test]
fn an_empty_or_unbounded_set_is_refused_at_its_place() {
    let empty = Folder::with(&SPEC.replace("b_ub = [0.1]", "b_ub = [-1.5]")).run(2, &["x.toml"]);
    assert_has(&empty.err, &["x.toml:", "is empty", "row 1 of `A_ub`", "row 1 of `A_eq`"]);
    let unbounded = Folder::with(&SPEC.replace("lower = 0\n", "")).run(2, &["solve", "x.toml"]);
    assert_has(&unbounded.err, &["x.toml:", "is unbounded", "direction"]);
    let elsewhere = Folder::with(&SPEC.replace("\"constraints\"", "\"box\"")).run(2, &["x.toml"]);
    assert_has(&elsewhere.err, &["x.toml:", "constraints"]);
}

#[test]
fn an_exported_run_is_the_same_run() {
    let domains = [
        "\"constraints\"\nlower = 0\nupper = 0.3\nA_eq = 1\nb_eq = 1\nA_ub = [1, 1, 1, 0, 0, 0, 0, 0]\nb_ub = 0.5",
        "\"box\"\nlower = -1\nupper = [1, 2, 3, 4, 1, 2, 3, 4]",
        "\"simplex-product\"\nblock_sizes = [1, 4, 3]",
    ];
    for domain in domains {
        let problem = "seeds = 1\n[problem]\nfamily = \"strongly-convex\"\nn = 8\nsupport = 3";
        let folder = Folder::ran(&format!("{problem}\ndomain = {domain}\n[solver]\nstart = \"vertex\""));
        let run = folder.runs().remove(0);
        assert_eq!([&run["evidence"], &folder.verdicts("entry-bound")[0]], ["certified", "holds"], "{domain}");
        folder.run(0, &["replay", "x.toml", "--run", &run["run"], "--export", "y.toml"]);
        let again = Folder::ran(&folder.read("y.toml")).runs().remove(0);
        for column in ["identified_at", "iterations", "objective", "evidence"] {
            assert_eq!(run[column], again[column], "{column} on {domain}");
        }
    }
}

#[test]
fn an_exported_instance_has_its_bounds_and_rows() {
    let folder = Folder::with(SPEC);
    folder.run(0, &["export", "x.toml"]);
    let mut entries = folder.path("results/x/instances").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let instance = entries.find(|path| path.is_dir()).unwrap();
    let expected: [(&str, &[f64]); 3] =
        [("upper", &[0.6, f64::INFINITY, f64::INFINITY]), ("A_ub", &[0.0, 1.0, -1.0]), ("b_eq", &[1.0])];
    for (name, values) in expected {
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        assert!(std::fs::read(instance.join(format!("{name}.npy"))).unwrap().ends_with(&bytes), "{name}");
    }
}

#[test]
fn a_search_on_rows_finds_no_counterexample_to_a_result_and_one_to_a_false_claim() {
    let problem = "[problem]\nfamily = \"strongly-convex\"\nn = 6\nsupport = 2\ndomain = \"constraints\"\nlower = 0";
    let claim = "[[claim]]\nname = \"at-once\"\nholds = \"identified_at <= 1\"";
    let folder = Folder::with(&format!("{problem}\nupper = 0.4\nA_eq = 1\nb_eq = 1\n{claim}"));
    folder.run(0, &["falsify", "x.toml", "--check", "entry-bound", "--budget", "300"]);
    folder.run(1, &["falsify", "x.toml", "--check", "at-once", "--budget", "300"]);
}
