//! Reference answers from an independent implementation.

use crate::support::*;

#[test]
fn every_reference_case_is_matched() {
    let Some(cases) = shared("cases") else { return };
    let (folder, expected) = (Folder::new(), rows(&cases.join("expected.csv")));
    folder.run(0, &[cases.to_str().unwrap()]);
    assert_eq!(expected.len(), 12);
    for case in expected {
        let run = &rows(&folder.path(&format!("results/{}/runs.csv", case["case"])))[0];
        assert_eq!(run["evidence"], "certified");
        let exact = ["identified_at", "radius_entered_at", "face_size"].map(|column| (column, 0.0));
        let close =
            [("delta_min", 1e-6), ("r_star", 1e-6), ("objective", 1e-6), ("theta", 1e-3), ("epsilon_bar", 1e-3)];
        for (column, tolerance) in exact.into_iter().chain(close).filter(|(column, _)| !case[*column].is_empty()) {
            assert!(
                (number(run, column) / number(&case, column) - 1.0).abs() <= tolerance,
                "{column}: {run:?} against {case:?}"
            );
        }
        assert!(case["q"].is_empty() || (number(run, "q") - number(&case, "q")).abs() <= 1.0, "{run:?}");
    }
}
