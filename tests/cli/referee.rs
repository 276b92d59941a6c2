//! The certificates that `replay` and `falsify` write, as `checker/check.py` finds them.

use serde_json::Value;

use crate::support::*;

const IDENTITY: &str =
    "[problem]\nfamily = \"quadratic\"\nQ = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\nc = [-0.9, -0.5, 0.3]\n";
const WRITE: [&str; 4] = ["replay", "x.toml", "--certificate", "c.json"];

/// What the checker prints of a file. It must end with the exit status `code`.
#[track_caller]
fn checked(folder: &Folder, code: i32, file: &str) -> String {
    folder.expect(code, folder.command("python3", &[&format!("{ROOT}/checker/check.py"), file])).out
}

fn stated(folder: &Folder, file: &str) -> Value {
    serde_json::from_str(&folder.read(file)).unwrap()
}

#[test]
fn the_reference_cases_have_their_m_proved() {
    let (Some(cases), folder) = (shared("cases"), Folder::new()) else { return };
    for case in rows(&cases.join("expected.csv")).iter().filter(|_| folder.has_python(&["fractions"])) {
        let spec = cases.join(format!("{}.toml", case["case"]));
        folder.run(0, &["replay", spec.to_str().unwrap(), "--certificate", "c.json"]);
        assert_has(&checked(&folder, 0, "c.json"), &[&format!("M = {}, and it is final", case["identified_at"])]);
    }
}

#[test]
fn a_run_outside_the_scope_is_refused_with_the_reason_and_writes_nothing() {
    let seeded = |keys: &str| format!("[problem]\nfamily = \"strongly-convex\"\nsupport = 2\n{keys}");
    let solver = |keys: &str| format!("{IDENTITY}[solver]\n{keys}");
    for (spec, reason) in [
        (seeded("n = 1001\nstructure = \"sparse\""), "only n up to 1000, and n is 1001"),
        (seeded("n = 4\ndomain = \"l1-ball\""), "the domain is `l1-ball`"),
        (seeded("n = 4\ndomain = \"hull\"\natoms = 6"), "the domain is `hull`"),
        ("[problem]\nfamily = \"design\"\nn = 6\nfeatures = 2".into(), "only a quadratic"),
        (solver("method = \"vanilla\""), "and not `vanilla`"),
        (solver("method = \"projected-gradient\""), "and not `projected-gradient`"),
        (solver("lazy = true"), "lazy steps"),
        (solver("step = \"open-loop\""), "and not `open-loop`"),
        (
            format!("{IDENTITY}x0 = [0, 0, 1]\nL = 100\n[solver]\nmax_iterations = 2"),
            "its M is not certified: the iter",
        ),
    ] {
        let folder = Folder::with(&spec);
        assert_has(&folder.run(2, &[&WRITE[..], &["--trace", "t.csv"]].concat()).err, &["has no certificate", reason]);
        assert!(!folder.path("c.json").exists() && !folder.path("t.csv").exists());
    }
    assert_has(&Folder::with(IDENTITY).run(2, &["replay", "x.toml", "--certificate", "x.toml"]).err, &["reads that"]);
}

#[test]
fn a_planted_zero_multiplier_that_rounding_has_destroyed_is_refused_by_name() {
    for keys in ["degenerate = 12", "flat = true\ndegenerate = 3"] {
        let folder = Folder::with(&format!("[problem]\nfamily = \"strongly-convex\"\nn = 30\nsupport = 4\n{keys}"));
        assert_has(&folder.run(0, &WRITE).err, &["a planted zero multiplier"]);
        if folder.has_python(&["fractions"]) {
            assert_has(&checked(&folder, 1, "c.json"), &["NOT PROVED", "zero multiplier was planted", "destroyed it"]);
        }
    }
}

#[test]
fn beside_a_huge_cost_the_run_is_repeated_in_more_digits() {
    let spec = |x0: &str| {
        let q = "[[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]";
        format!("[problem]\nfamily = \"quadratic\"\nQ = {q}\nc = [0, 1, 2, 1e9]\nx0 = {x0}")
    };
    let folder = Folder::with(&spec("[0.7, 0.1, 0.1, 0.1]"));
    if !folder.has_python(&["fractions"]) {
        return;
    }
    folder.run(0, &WRITE);
    assert_has(stated(&folder, "c.json")["comment"].as_str().unwrap(), &["in 40 digits"]);
    assert_has(&checked(&folder, 0, "c.json"), &["M = 3,"]);

    // After the first drop, the away slope exceeds the gap by 2e-6. Doubles take that for a tie beside a cost of 1e9.
    folder.write("x.toml", spec("[0.30000045, 0.3, 0.29999955, 0.1]"));
    assert_has(&folder.run(0, &WRITE).err, &["rounding affects this run", "M is 2, and in 40 digits, M is 3"]);
    assert_has(&checked(&folder, 1, "c.json"), &["Step 1", "its direction is off by a slope of 0.00000"]);
    folder.run(0, &[&WRITE[..], &["--digits", "40"]].concat());
    assert_has(&checked(&folder, 0, "c.json"), &["M = 3,"]);
}

#[test]
fn an_experiment_warns_of_a_huge_cost_that_can_change_m() {
    let said = |c: &str| Folder::with(&IDENTITY.replace("[-0.9, -0.5, 0.3]", c)).run(0, &["x.toml"]).err;
    assert_has(&said("[-0.9, -0.5, 1e9]"), &["entry 3 of c is huge beside Q", "a cost of 4.0e0 above the least"]);
    // A modest cost and a common offset do no harm, and with one cheap vertex Q decides nothing.
    assert!(["[-0.9, -0.5, 4]", "[1e9, 1e9, 1e9]", "[0, 1e9, 1e9]"].iter().all(|c| !said(c).contains("huge")));
}

#[test]
fn a_counterexample_has_its_certificate_beside_it_until_a_search_finds_none() {
    let generic = "seeds = 5\n[problem]\nfamily = \"nonconvex\"\nn = 10\nnegative = 3\n";
    let (folder, file) =
        (Folder::with(&format!("{generic}[checks]\ntighten = 1.2")), "results/x/falsify-radius.certificate.json");
    assert_has(&folder.run(1, &["falsify", "x.toml", "--check", "radius"]).out, &["falsify-radius.certificate.json"]);
    if folder.has_python(&["fractions"]) {
        assert_has(&checked(&folder, 0, file), &["Theorem 3.1, tightened by the factor 1.200000: violated"]);
    }
    folder.write("x.toml", generic);
    folder.run(0, &["falsify", "x.toml", "--check", "radius", "--budget", "500"]);
    assert!(!folder.path(file).exists());

    folder.write(
        "x.toml",
        format!("{generic}domain = \"cube\"\n[[claim]]\nname = \"c\"\nholds = \"identified_at <= 1\""),
    );
    assert_has(&folder.run(1, &["falsify", "x.toml", "--check", "c"]).out, &["no certificate", "the domain is `cube`"]);
}

#[test]
fn a_counterexample_to_a_comparison_has_a_certificate_for_each_run() {
    let folder = Folder::with(include_str!("../../experiments/searches/sooner.toml"));
    folder.run(1, &["falsify", "x.toml", "--check", "sooner", "--export", "found.toml"]);
    let files = ["found.certificate.json", "found.other.certificate.json"];
    let [ours, other] = files.map(|file| stated(&folder, file));
    assert!(ours["method"] == "pairwise" && other["method"] == "away");
    assert!(["Q", "c", "x0"].iter().all(|key| ours[key] == other[key]));
    assert!(ours["identified_at"].as_u64() > other["identified_at"].as_u64());
    for file in files.iter().filter(|_| folder.has_python(&["fractions"])) {
        checked(&folder, 0, file);
    }
}

#[test]
fn the_example_of_the_format_is_what_replay_writes_and_what_the_referee_s_page_shows() {
    let block = |page: &'static str, start: &str| page.split(start).nth(1).unwrap().split("```").next().unwrap();
    let (format, referee) = (include_str!("../../docs/certificate-format.md"), include_str!("../../docs/referee.md"));
    let folder = Folder::with(block(format, "```toml\n"));
    folder.run(0, &WRITE);
    assert_eq!(folder.read("c.json"), block(format, "```json\n"));
    if folder.has_python(&["fractions"]) {
        assert_eq!(checked(&folder, 0, "c.json"), block(referee, "```text\n"));
    }
}
