//! What each release wrote and offered, from `tests/release-1` and `tests/release-2`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::*;

/// The folder of a release's files.
#[derive(Clone, Copy)]
struct Release(&'static str);

const FIRST: Release = Release("release-1");
const SECOND: Release = Release("release-2");

impl Release {
    fn path(self, name: &str) -> PathBuf {
        Path::new(ROOT).join("tests").join(self.0).join(name)
    }

    fn copy(self) -> Folder {
        Folder::copy_of(&self.path(""))
    }

    /// Every released row is still there with every released column, and says the same of the run.
    fn assert_same_rows(self, folder: &Folder, name: &str) {
        let counts = ["run", "seed", "n", "method", "identified_at", "radius_entered_at", "evidence", "face_size"];
        let tables: [(&str, &[&str]); 3] =
            [("runs.csv", &counts), ("checks.csv", &["run", "check"]), ("summary.csv", &["runs"])];
        for (table, same) in tables {
            let path = format!("results/{name}/{table}");
            let mut now = rows(&folder.path(&path)).into_iter();
            for old in rows(&self.path(&path)) {
                // A later release may add rows, as for a new check.
                let new = now.find(|new| same.iter().all(|column| new[*column] == old[*column]));
                let new = new.unwrap_or_else(|| panic!("{path} has lost {old:?}"));
                assert!(old.keys().all(|column| new.contains_key(column)), "{path}: {new:?}");
                for column in ["objective", "delta_min", "r_star"].into_iter().filter(|name| old.contains_key(*name)) {
                    let (old, new) = (number(&old, column), number(&new, column));
                    assert!(old == new || (new / old - 1.0).abs() < 1e-8, "{path}: {column} was {old}, and is {new}");
                }
            }
        }
    }

    /// An experiment that was run again in a copy of the release's folder has lost nothing.
    fn assert_kept(self, folder: &Folder, name: &str) {
        self.assert_same_rows(folder, name);
        for log in self.path(&format!("results/{name}/store")).read_dir().unwrap().map(Result::unwrap) {
            let now = folder.read(&format!("results/{name}/store/{}", log.file_name().display()));
            assert!(now.starts_with(&fs::read_to_string(log.path()).unwrap()), "{name}");
        }
        let manifest = fs::read(self.path(&format!("results/{name}/manifest.json"))).unwrap();
        let manifest: Value = serde_json::from_slice(&manifest).unwrap();
        assert!(manifest["outputs"].as_object().unwrap().keys().all(|file| folder.path(file).exists()), "{name}");
        folder.run(0, &["verify", &format!("{name}.toml")]);
    }
}

/// An answer of `solve --json` has every released key, with the same value but for rounding and for the work done.
fn assert_same_answer(old: &Value, new: &Value) {
    let numbers = |value: &Value| match value.as_array() {
        Some(values) => values.iter().map(Value::as_f64).collect::<Option<Vec<_>>>(),
        None => value.as_f64().map(|value| vec![value]),
    };
    for (key, value) in old.as_object().unwrap() {
        let is_same = match (numbers(value), numbers(&new[key])) {
            (Some(_), Some(_)) if ["seconds", "convexity_seconds", "iterations"].contains(&key.as_str()) => true,
            (Some(old), Some(new)) => old.len() == new.len() && old.iter().zip(new).all(|(a, b)| (a - b).abs() < 1e-12),
            _ => new[key] == *value,
        };
        assert!(is_same, "{key}: {new}");
    }
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn the_first_releases_results_open_and_their_stores_lose_nothing() {
    let folder = FIRST.copy();
    folder.run(0, &["sweep.toml", "fit.toml"]);
    folder.run(0, &["merge", "sharded.toml"]);
    ["sweep", "fit", "sharded"].into_iter().for_each(|name| FIRST.assert_kept(&folder, name));
}

#[test]
fn the_second_releases_methods_polytopes_and_logs_open_and_lose_nothing() {
    let folder = SECOND.copy();
    folder.run(0, &["methods.toml", "steps.toml", "logged.toml"]);
    ["methods", "steps", "logged"].into_iter().for_each(|name| SECOND.assert_kept(&folder, name));
}

#[test]
fn every_released_flag_is_still_there() {
    for folder in [FIRST, SECOND].map(Release::copy) {
        for line in folder.read("flags.txt").lines() {
            let words: Vec<&str> = line.split(' ').collect();
            assert_has(&folder.run(0, &[words[0], "--help"]).out, &words[1..]);
        }
    }
}

#[test]
fn the_first_releases_commands_still_work() {
    let folder = FIRST.copy();
    let id = &rows(&FIRST.path("results/sweep/runs.csv"))[0]["run"];
    let commands = [
        format!("replay sweep.toml --run {id} --digits 30 --trace steps.csv --export one.toml"),
        "run one.toml --format png,pdf --threads 1 --out elsewhere --quiet".into(),
        "run sweep.toml --dry-run".into(),
        "run sweep.toml --shard 1/2".into(),
        "slurm sweep.toml --shards 2".into(),
        "audit edge.toml edge.csv --trace audited.csv".into(),
        "falsify sweep.toml --check radius --budget 200 --seed 1 --export tightest.toml".into(),
        "solve fit.csv --family lasso --radius 2 --target target --domain l1-ball --tolerance 1e-6".into(),
        "new first".into(),
        "completions bash".into(),
    ];
    for command in commands {
        folder.run(0, &command.split(' ').collect::<Vec<_>>());
    }
    assert_same_answer(&json(&folder.read("fit.json")), &json(&folder.run(0, &["solve", "fit.toml", "--json"]).out));
}

#[test]
fn the_second_releases_instances_keep_their_names_and_its_frontier_its_answers() {
    let folder = SECOND.copy();
    folder.run(0, &["export", "logged.toml"]);
    let instance = &rows(&folder.path("results/logged/instances/index.csv"))[0]["instance"];
    assert!(folder.path(&format!("logs/{instance}.csv")).exists());
    let new = folder.run(0, &["solve", "prices.csv", "--family", "portfolio", "--tradeoff", "0,0.01,0.1", "--json"]);
    let (old, new) = (json(&folder.read("frontier.json")), json(&new.out));
    (0..3).for_each(|place| assert_same_answer(&old[place], &new[place]));
}
