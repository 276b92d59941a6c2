//! Seeded problems that none of our generators made, judged by the scripts in `tests/independent`.

use crate::support::*;

fn passes(script: &str, count: &str) {
    let folder = Folder::new();
    if folder.has_python(&["numpy", "scipy", "clarabel", "pandas"]) {
        folder.expect(0, folder.command("python3", &[&format!("{ROOT}/tests/independent/{script}"), PROGRAM, count]));
    }
}

#[test]
fn messy_problems_are_solved_as_well_as_by_clarabel_and_no_status_is_false() {
    passes("differential.py", "400");
}

#[test]
fn large_regressions_supports_and_paths_are_optimal_by_their_own_gradients() {
    passes("large.py", "120");
}

#[test]
fn a_lasso_run_takes_the_steps_of_one_in_numpy() {
    passes("lasso_steps.py", "24");
}

#[test]
fn nearly_all_well_scaled_problems_get_a_certificate_and_none_is_false() {
    passes("certificates.py", "600");
}

#[test]
fn the_checker_accepts_every_certified_run_on_awkward_quadratics() {
    passes("refereed.py", "500");
}

#[test]
fn the_checker_refuses_every_false_change_to_a_certificate() {
    passes("forgeries.py", "30");
}

#[test]
fn m_is_that_of_exact_fractions_whatever_the_offset_and_scale() {
    passes("ties.py", "40");
}

#[test]
fn our_bounds_are_those_of_their_statements_on_random_quadratics() {
    passes("own_bounds.py", "12");
}

#[test]
fn the_support_and_the_own_rate_are_those_of_runs_in_numpy() {
    passes("support.py", "30");
}

#[test]
fn designs_mixtures_and_balls_have_the_minimum_and_the_m_of_numpy() {
    passes("barriers.py", "30");
}

#[test]
fn in_exact_fractions_no_face_of_a_regular_q_is_singular() {
    passes("regular.py", "60");
}

#[test]
fn a_lower_limit_keeps_each_median_or_makes_it_a_true_bound() {
    passes("cut_off.py", "60");
}

#[test]
fn no_log_of_a_numpy_solver_violates_a_theorem() {
    passes("audits.py", "600");
}

#[test]
fn on_a_polytope_known_by_its_oracle_the_answer_is_clarabels_and_the_face_that_of_all_vertices() {
    passes("polytopes.py", "126");
}

#[test]
fn projected_gradient_gets_the_m_that_numpy_counts_built_in_and_by_its_logs() {
    passes("own_method.py", "3");
}

#[test]
fn the_same_data_give_the_same_answer_however_python_saves_them() {
    let folder = Folder::new();
    if folder.has_python(&["clarabel", "networkx", "openpyxl", "pandas", "pyarrow", "scipy"]) {
        folder.expect(0, folder.command("python3", &[&format!("{ROOT}/tests/independent/formats.py"), PROGRAM, "1"]));
    }
}

#[test]
fn the_points_of_a_convergence_figure_are_those_of_runs_in_numpy() {
    passes("convergence.py", "3");
}

#[test]
fn the_cells_of_each_table_are_those_that_pandas_finds() {
    passes("side_by_side.py", "30");
}
