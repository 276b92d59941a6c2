//! Seeded problems that none of our generators made, judged by the scripts in `tests/independent`.

use crate::support::*;

fn passes(script: &str, count: &str) {
    let folder = Folder::new();
    if folder.has_python(&["numpy", "scipy", "clarabel"]) {
        folder.expect(0, folder.command("python3", &[&format!("{ROOT}/tests/independent/{script}"), PROGRAM, count]));
    }
}

#[test]
fn messy_problems_are_solved_as_well_as_by_clarabel_and_no_status_is_false() {
    passes("differential.py", "400");
}

#[test]
fn nearly_all_well_scaled_problems_get_a_certificate_and_none_is_false() {
    passes("certificates.py", "600");
}
