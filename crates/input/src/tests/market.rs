use ndarray::array;

use super::*;

fn file(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% a comment\n{body}")
}

#[test]
fn a_symmetric_file_does_not_double_its_diagonal_and_stays_sparse() {
    let loaded = accepted(matrix, file("coordinate real symmetric", "2 2 3\n1 1 2\n2 1 1\n2 2 4\n")).value;
    assert!(matches!(loaded.matrix, Matrix::Sparse(_)));
    assert_eq!(entries(&loaded), array![[2.0, 1.0], [1.0, 4.0]]);
}

#[test]
fn an_array_comes_by_columns_and_a_symmetric_one_by_its_lower_triangle() {
    assert_eq!(numbers(file("array real symmetric", "2 2\n2\n1\n4\n")), array![[2.0, 1.0], [1.0, 4.0]]);
    let lower = array![[1.0, 2.0, 3.0], [2.0, 4.0, 5.0], [3.0, 5.0, 6.0]];
    assert_eq!(numbers(file("array real symmetric", "3 3\n1\n2\n3\n4\n5\n6\n")), lower);
    assert_eq!(numbers(file("array integer general", "2 3\n1\n2\n3\n4\n5\n6")), array![[1., 3., 5.], [2., 4., 6.]]);
}

#[test]
fn a_skew_file_changes_the_sign_across_the_diagonal() {
    let skew = array![[0.0, -3.0], [3.0, 0.0]];
    assert_eq!(numbers(file("array real skew-symmetric", "2 2\n3\n")), skew);
    assert_eq!(numbers(file("coordinate real skew-symmetric", "2 2 1\n2 1 3\n")), skew);
    assert_refused(matrix, file("coordinate real skew-symmetric", "2 2 1\n1 1 3\n"), "data:4: a skew-symmetric");
}

#[test]
fn the_banner_is_read_in_any_letter_case() {
    assert_eq!(accepted(vector, "%%MATRIXMARKET Matrix COORDINATE Pattern General\n3 1 1\n2 1").value, [0., 1., 0.]);
}

#[test]
fn a_pair_on_both_sides_of_a_symmetric_file_counts_once_or_is_refused() {
    assert_eq!(numbers(file("coordinate real symmetric", "2 2 2\n2 1 3\n1 2 3\n")), array![[0., 3.], [3., 0.]]);
    assert_refused(matrix, file("coordinate real symmetric", "2 2 2\n2 1 3\n1 2 4\n"), "(1, 2) is 4 and (2, 1) is 3");
}

#[test]
fn repeated_entries_are_added_with_a_notice() {
    let loaded = accepted(vector, file("coordinate real general", "1 1 2\n1 1 2\n1 1 0.5\n"));
    assert_eq!(loaded.value, [2.5]);
    assert_notice(&loaded, "added up, first (1, 1)");
    assert_refused(matrix, file("coordinate real general", "1 1 2\n1 1 1e308\n1 1 1e308\n"), "overflows");
}

#[test]
fn an_absurd_size_is_refused_with_the_memory_it_would_need() {
    assert_refused(matrix, file("array real general", "1048576 1048576\n"), "data:3: a dense 1048576 x 1048576");
    assert_refused(matrix, file("array real general", "1048576 1048576\n"), "8.0 TiB");
    assert_refused(matrix, file("coordinate real general", "99999999999999999999999 2 0\n"), "limit is 10000000 rows");
    assert_refused(matrix, file("coordinate real general", "2 2 1073741824\n"), "16.0 GiB");
}

#[test]
fn a_file_that_contradicts_its_header_is_refused() {
    assert_refused(matrix, file("array real general", "20000 20000\n1\n"), "400000000 entries, but the file has 1");
    assert_refused(matrix, file("array real symmetric", "2 2\n2\n1\n1\n4\n"), "3 entries, but the file has 4");
    assert_refused(matrix, file("coordinate real general", "2 2 2\n1 1 1\n"), "cut short");
    assert_refused(matrix, file("coordinate real general", "2 2 1\n0 1 1\n"), "data:4: row 0 is outside 1 to 2");
    assert_refused(matrix, file("coordinate real general", "2 2 1\n1 1 1,500\n"), "`1,500` has a comma");
    assert_refused(matrix, file("coordinate complex general", "1 1 1\n1 1 1 0\n"), "data:1: `complex` is not read");
}
