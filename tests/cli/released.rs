//! What the first release wrote and offered, from `tests/release-1`.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::*;

const EXPERIMENTS: [&str; 3] = ["sweep", "fit", "sharded"];

fn fixture(name: &str) -> PathBuf {
    Path::new(ROOT).join("tests/release-1").join(name)
}

fn copy_of_the_fixture() -> Folder {
    let (folder, mut pending) = (Folder::new(), vec![fixture("")]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            folder.write(path.strip_prefix(fixture("")).unwrap().to_str().unwrap(), fs::read(&path).unwrap());
        }
    }
    folder
}

/// Every released row is still there with every released column, and says the same of the run.
fn assert_as_released(folder: &Folder, name: &str) {
    let counts = ["run", "seed", "n", "method", "identified_at", "radius_entered_at", "evidence", "face_size"];
    let tables: [(&str, &[&str]); 3] =
        [("runs.csv", &counts), ("checks.csv", &["run", "check"]), ("summary.csv", &["runs"])];
    for (table, same) in tables {
        let path = format!("results/{name}/{table}");
        let mut now = rows(&folder.path(&path)).into_iter();
        for old in rows(&fixture(&path)) {
            // A later release may add rows, as for a new check.
            let new = now.find(|new| same.iter().all(|column| new[*column] == old[*column]));
            let new = new.unwrap_or_else(|| panic!("{path} has lost {old:?}"));
            assert!(old.keys().all(|column| new.contains_key(column)), "{path}: {new:?}");
            for column in ["objective", "delta_min", "r_star"].into_iter().filter(|column| old.contains_key(*column)) {
                let (old, new) = (number(&old, column), number(&new, column));
                assert!(old == new || (new / old - 1.0).abs() < 1e-8, "{path}: {column} was {old}, and is {new}");
            }
        }
    }
}

#[test]
fn released_results_open_and_their_stores_lose_nothing() {
    let folder = copy_of_the_fixture();
    folder.run(0, &["sweep.toml", "fit.toml"]);
    folder.run(0, &["merge", "sharded.toml"]);
    for name in EXPERIMENTS {
        assert_as_released(&folder, name);
        for log in fixture(&format!("results/{name}/store")).read_dir().unwrap().map(Result::unwrap) {
            let now = folder.read(&format!("results/{name}/store/{}", log.file_name().display()));
            assert!(now.starts_with(&fs::read_to_string(log.path()).unwrap()), "{name}");
        }
        let manifest = fs::read(fixture(&format!("results/{name}/manifest.json"))).unwrap();
        let manifest: Value = serde_json::from_slice(&manifest).unwrap();
        assert!(manifest["outputs"].as_object().unwrap().keys().all(|file| folder.path(file).exists()), "{name}");
        folder.run(0, &["verify", &format!("{name}.toml")]);
    }
}

#[test]
fn released_commands_and_flags_still_work() {
    let folder = copy_of_the_fixture();
    for line in folder.read("flags.txt").lines() {
        let words: Vec<&str> = line.split(' ').collect();
        assert_has(&folder.run(0, &[words[0], "--help"]).out, &words[1..]);
    }
    let id = &rows(&fixture("results/sweep/runs.csv"))[0]["run"];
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
    let [old, new]: [Value; 2] = [folder.read("fit.json"), folder.run(0, &["solve", "fit.toml", "--json"]).out]
        .map(|text| serde_json::from_str(&text).unwrap());
    for (key, value) in old.as_object().unwrap() {
        let numbers = |value: &Value| match value.as_array() {
            Some(values) => values.iter().map(Value::as_f64).collect::<Option<Vec<_>>>(),
            None => value.as_f64().map(|value| vec![value]),
        };
        let is_same = match (numbers(value), numbers(&new[key])) {
            (Some(_), Some(_)) if ["seconds", "iterations"].contains(&key.as_str()) => true,
            (Some(old), Some(new)) => old.len() == new.len() && old.iter().zip(new).all(|(a, b)| (a - b).abs() < 1e-12),
            _ => new[key] == *value,
        };
        assert!(is_same, "{key}: {new}");
    }
}
