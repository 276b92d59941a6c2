use ndarray::array;

use super::*;

pub(super) fn file(version: u8, descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': {shape}, }}   \n");
    let length = (header.len() as u32).to_le_bytes();
    [b"\x93NUMPY", &[version, 0][..], &length[..if version == 1 { 2 } else { 4 }], header.as_bytes(), data].concat()
}

#[test]
fn every_layout_type_and_version_gives_the_same_values() {
    let (by_rows, by_columns) = ([1_i8, -2, 3, 4, 5, -6], [1_i8, 4, -2, 5, 3, -6]);
    for saved in [
        file(1, "<f8", "False", "(2, 3)", &by_rows.map(|v| f64::from(v).to_le_bytes()).concat()),
        file(2, ">f8", "True", "(2, 3)", &by_columns.map(|v| f64::from(v).to_be_bytes()).concat()),
        file(3, "<f4", "True", "(2, 3)", &by_columns.map(|v| f32::from(v).to_le_bytes()).concat()),
        file(1, "<i8", "True", "(2L, 3L)", &by_columns.map(|v| i64::from(v).to_le_bytes()).concat()),
        file(1, ">i2", "False", "(2, 3)", &by_rows.map(|v| i16::from(v).to_be_bytes()).concat()),
        gzip(file(1, "|i1", "False", "(2, 3)", &by_rows.map(|v| v as u8))),
    ] {
        assert_eq!(numbers(saved), array![[1.0, -2.0, 3.0], [4.0, 5.0, -6.0]]);
    }
}

#[test]
fn one_dimension_is_a_vector_of_any_type() {
    assert_eq!(accepted(vector, file(1, "|b1", "False", "(2,)", &[1, 0])).value, [1.0, 0.0]);
    assert_eq!(accepted(vector, file(1, "|u1", "False", "(2,)", &[255, 7])).value, [255.0, 7.0]);
    let halves = file(1, ">f2", "False", "(3,)", &[0xbe, 0x00, 0x7b, 0xff, 0x00, 0x01]);
    assert_eq!(accepted(vector, halves).value, [-1.5, 65504.0, 1.0 / 16_777_216.0]);
}

#[test]
fn an_array_that_is_not_a_finite_matrix_is_refused() {
    assert_refused(matrix, file(1, "<f8", "False", "(1, 1)", &f64::NAN.to_le_bytes()), "row 1, column 1 is NaN");
    assert_refused(matrix, file(1, "<c16", "False", "(1,)", &[0; 16]), "type `<c16`");
    assert_refused(matrix, file(1, "|O", "False", "(1,)", &[]), "type `|O`");
    assert_refused(matrix, file(1, "|u1", "False", "(1, 1, 1)", &[0]), "3 dimensions");
    assert_refused(matrix, file(1, "<f8", "False", "(0, 3)", &[]), "empty");
}

#[test]
fn the_header_is_not_believed_without_the_data() {
    assert_refused(matrix, file(1, "<f8", "False", "(20000, 20000)", &[0; 8]), "3200000000 bytes, but 8 follow");
    assert_refused(matrix, file(1, "<f8", "False", "(4294967296, 4294967296)", &[]), "128.0 EiB");
    assert_refused(matrix, b"\x93NUMPY\x02\x00\xff\xff\xff\xff{", "header is damaged");
}
