//! Users' conjectures.

use crate::support::*;

fn claim(name: &str, holds: &str, when: &str) -> String {
    let when = if when.is_empty() { String::new() } else { format!("when = \"{when}\"\n") };
    format!("[[claim]]\nname = \"{name}\"\nholds = \"{holds}\"\n{when}")
}

#[test]
fn a_claim_gets_each_kind_of_verdict() {
    let claims = [
        claim(
            "entry",
            "identified_at <= radius_entered_at + n - face_size",
            "method == 'away' and delta < 0.05 or seed > 99",
        ),
        // Nine coordinates must be dropped, one a step.
        claim("too-fast", "9 > identified_at", ""),
        claim("needs-q", "q >= 0", ""),
    ];
    let folder = Folder::with(&format!("{SWEEP}{}", claims.concat()));
    let printed = folder.run(1, &["x.toml"]);
    assert_has(&printed.err, &["too-fast: violated", "awaystep replay"]);
    assert_has(&printed.out, &["entry ", "too-fast"]);
    assert_has(&folder.read("figures/x/slack.svg"), &["too-fast"]);
    assert_eq!(folder.verdicts("entry"), [["holds"; 3].as_slice(), &["not-applicable"; 9]].concat());
    assert_eq!(folder.verdicts("too-fast"), ["violated"; 12]);
    assert_eq!(
        folder.verdicts("needs-q"),
        [["holds"; 3], ["inconclusive"; 3], ["holds"; 3], ["inconclusive"; 3]].concat()
    );
}

#[test]
fn a_claim_about_m_waits_for_the_certificate() {
    let folder = Folder::ran(&format!(
        "{SWEEP}start = \"near\"\nmax_iterations = 8\n{}",
        claim("c", "radius_entered_at <= 1000", "")
    ));
    assert!(folder.runs().iter().all(|run| run["radius_entered_at"] == "0"));
    assert_eq!(folder.verdicts("c"), ["inconclusive"; 12]);
}
