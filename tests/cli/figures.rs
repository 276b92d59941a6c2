//! Convergence figures, the look of any figure, and the points beside it.

use std::collections::BTreeSet;

use crate::support::*;

const PROBLEM: &str = "seeds = 5\n[problem]\nfamily = \"strongly-convex\"\nn = 30\nsupport = 6\n";

fn figure(kind: &str, name: &str, keys: &str) -> String {
    format!("[[figure]]\nkind = \"{kind}\"\nname = \"{name}\"\n{keys}\n")
}

fn points(folder: &Folder, name: &str) -> Vec<Row> {
    rows(&folder.path(&format!("figures/x/{name}.csv")))
}

#[test]
fn six_solvers_are_drawn_against_iterations_seconds_and_calls_and_verify_leaves_out_the_seconds() {
    let methods = ["vanilla", "away", "pairwise", "blended-pairwise", "projected-gradient", "fully-corrective"];
    let spec = [
        format!("{PROBLEM}[solver]\nmethod = {methods:?}\nstart = \"vertex\"\nmax_iterations = 5000\n"),
        figure("convergence", "error", ""),
        figure("convergence", "time", "x = \"seconds\"\ny = \"gap\""),
        figure("convergence", "support", "x = \"gradient_calls\"\ny = \"support_size\""),
    ];
    let folder = Folder::ran(&spec.concat());
    for name in ["error", "time", "support"] {
        let drawn: BTreeSet<String> = points(&folder, name).iter().map(|point| point["method"].clone()).collect();
        assert_eq!(drawn, methods.map(String::from).into(), "{name}");
    }
    let mut away: Vec<f64> =
        folder.runs().iter().filter(|run| run["method"] == "away").map(|run| number(run, "identified_at")).collect();
    away.sort_by(f64::total_cmp);
    assert!(
        points(&folder, "error")
            .iter()
            .filter(|point| point["method"] == "away")
            .all(|point| number(point, "median_m") == away[2])
    );
    assert_has(&folder.run(0, &["verify", "x.toml"]).out, &["left out", "time.svg", "time.csv"]);

    folder.write("figures/x/error.csv", "");
    folder.run(1, &["verify", "x.toml"]);
}

#[test]
fn histories_are_thinned_and_the_same_from_shards_and_when_the_figure_is_added_later() {
    let sweep = format!("{PROBLEM}delta = [0.01, 0.1]\n[solver]\nmethod = \"vanilla\"\nmax_iterations = 50000\n");
    let spec = sweep.clone() + &figure("convergence", "error", "panels = \"delta\"");
    let later = Folder::ran(&sweep);
    later.write("x.toml", &spec);
    later.run(0, &["x.toml"]);
    later.assert_as_clean(".", &spec);
    let drawn = points(&later, "error");
    assert!(drawn.len() < 2 * 300 && drawn.iter().filter(|point| point["iteration"] == "50000").count() == 2);

    let sharded = Folder::with(&spec);
    ["1/2", "2/2"].into_iter().for_each(|shard| drop(sharded.run(0, &["run", "x.toml", "--shard", shard])));
    sharded.run(0, &["merge", "x.toml"]);
    sharded.assert_as_clean(".", &spec);
}

#[test]
fn a_run_is_not_drawn_against_a_guess_at_its_limit() {
    let spec = |limit: u32| {
        format!(
            "seeds = 8\n[problem]\nfamily = \"nonconvex\"\nn = 10\n[solver]\nmax_iterations = {limit}\n{}",
            figure("convergence", "error", "")
        )
    };
    let [cut_off, whole] = [1, 100_000].map(|limit| Folder::ran(&spec(limit)));
    assert_has(&cut_off.read("figures/x/error.svg"), &["Cut off before x* was known"]);
    assert!(points(&cut_off, "error").iter().all(|point| point["y"].is_empty()));
    assert!(!whole.read("figures/x/error.svg").contains("Cut off"));
    assert!(whole.runs().iter().all(|run| number(run, "suboptimality") < 1e-9));
}

#[test]
fn every_kind_takes_labels_and_a_width_and_writes_its_points() {
    let kinds = ["convergence", "bounds", "scatter", "slack", "profile", "trace", "support", "simplex"];
    let look = "by = \"method\"\nxlabel = \"<x> & more\"\nwidth = \"3.5in\"\nlabels = { away = \"=AFW\" }";
    let sweep = SWEEP.replace("n = 12\nsupport = 3", "n = 3\nsupport = 2");
    let folder = Folder::ran(&(sweep + &kinds.map(|kind| figure(kind, kind, look)).concat()));
    for kind in kinds {
        let (svg, drawn) = (folder.read(&format!("figures/x/{kind}.svg")), points(&folder, kind));
        assert_has(&svg, &["width=\"336\"", "=AFW"]);
        assert!(kind == "simplex" || svg.contains("&lt;x&gt; &amp; more"), "{kind}");
        assert!(!drawn.is_empty() && drawn.iter().all(|point| !point["series"].starts_with('=')), "{kind}");
    }
}

#[test]
fn a_bad_look_or_axis_is_refused_with_its_place() {
    let cases = [
        ("x = \"iterations\"", "iteration"),
        ("y = \"seconds\"", "suboptimality"),
        ("panels = \"n\"", "swept key"),
        ("width = 5", "60"),
        ("yscale = \"loglog\"", "log"),
        ("labels = { awya = \"AFW\" }", "away"),
    ];
    for (keys, hint) in cases {
        let folder = Folder::with(&(SWEEP.to_owned() + &figure("convergence", "error", keys)));
        assert_has(&folder.run(2, &["x.toml"]).err, &["x.toml:12", hint]);
    }
}

#[test]
fn a_method_has_the_same_colour_with_and_without_the_others() {
    let figures =
        [("both", ""), ("away", "where = { method = \"away\" }"), ("pairwise", "where = { method = \"pairwise\" }")];
    let figures = figures.map(|(name, keys)| figure("convergence", name, &format!("by = \"method\"\n{keys}")));
    let folder = Folder::ran(&(SWEEP.to_owned() + &figures.concat()));
    let colours = |name: &str| -> BTreeSet<String> {
        let svg = folder.read(&format!("figures/x/{name}.svg"));
        svg.split("stroke=\"#").skip(1).map(|rest| rest[..6].to_owned()).collect()
    };
    let [both, away, pairwise] = ["both", "away", "pairwise"].map(colours);
    assert!(away != pairwise && both == &away | &pairwise);
}
