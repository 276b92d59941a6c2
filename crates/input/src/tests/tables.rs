use ndarray::array;

use super::*;

#[test]
fn a_matrix_is_the_same_however_it_was_saved() {
    for saved in [
        "2,-0.5\n-0.5,1234.5",
        "2\t-0.5\t\n-0.5\t1234.5\t\n",
        "   2  -.5\n\n -5D-1 \t 1.2345e+03\n",
        "2;-0,5\r\n;\r\n-0,5;1.234,5\r\n",
        "2;−0,5\n−0,5;1\u{a0}234,5\n",
        "2 -0,5\n-0,5 1234,5\n",
        "\"2\", \"-0.5\"\n\"-0.5\", \"1,234.5\"\n",
        "sep=;\n2;-0.5\n-0.5;1234.5\n",
        "# from savetxt\n2 -0.5\n-0.5 1234.5\n",
        "Covariance\n\n2,-0.5\n-0.5,1234.5\n",
        "Covariance\n2,-0.5\n-0.5,1234.5\n",
        "Covariance of 2024,\n2,-0.5\n-0.5,1234.5\n",
        ",,\n,2,-0.5\n,-0.5,1234.5\n",
    ] {
        let loaded = accepted(matrix, saved).value;
        assert_eq!((entries(&loaded), loaded.columns), (array![[2.0, -0.5], [-0.5, 1234.5]], None), "{saved:?}");
    }
}

#[test]
fn labels_as_pandas_and_r_write_them_become_names() {
    for (saved, names) in [
        (",a,b\na,2,1\nb,1,4\n", ["a", "b"]),
        ("a,b\n2,1\n1,4\n", ["a", "b"]),
        ("a,2,1\nb,1,4\n", ["a", "b"]),
        (",a,b\nb,1,4\na,2,1\n", ["a", "b"]),
        ("a,b,\n1,4,b\n2,1,a\n", ["a", "b"]),
        (",a,b,note\na,2,1,ok\nb,1,4,ok\n", ["a", "b"]),
        (",#a,%b\n#a,2,1\n%b,1,4\n", ["#a", "%b"]),
        (",0.5,-1\n0.5,2,1\n-1,1,4\n", ["0.5", "-1"]),
        ("Title\nExported,2024-01-31\n\nasset,a,b\na,2,1\nb,1,4\n", ["a", "b"]),
        (",a,b\n,kg,kg\na,2,1\nb,1,4\n", ["a", "b"]),
        (",0,1\n0,2,1\n1,1,4\n", ["0", "1"]),
        ("Unnamed: 0,0,1\n0,2,1\n1,1,4\n", ["0", "1"]),
        ("0,1\n2.0,1.0\n1.0,4.0\n", ["0", "1"]),
        ("code,7203,6758\n7203,2,1\n6758,1,4\n", ["7203", "6758"]),
        ("iteration,a,b\n0,2,1\n10,1,4\n", ["a", "b"]),
        ("\"\",\"V1\",\"V2\"\n\"1\",2,1\n\"2\",1,4\n", ["V1", "V2"]),
        ("\"V1\" \"V2\"\n\"1\" 2 1\n\"2\" 1 4\n", ["V1", "V2"]),
        ("\"1\" \"2\"\n\"1\" 2 1\n\"2\" 1 4\n", ["1", "2"]),
        ("V1\tV2\n1\t2\t1\n2\t1\t4\n", ["V1", "V2"]),
        ("\"a, \"\"x\"\"\",\"b\nc\"\n2,1\n1,4\n", ["a, \"x\"", "b c"]),
    ] {
        let loaded = accepted(matrix, saved).value;
        assert_eq!(entries(&loaded), array![[2.0, 1.0], [1.0, 4.0]], "{saved:?}");
        assert_eq!(loaded.columns.or(loaded.rows).unwrap(), names, "{saved:?}");
    }
}

#[test]
fn a_first_row_of_column_numbers_is_told_from_data_or_refused() {
    let iterates = accepted(matrix, "0,1,2\n1.0,0.0,0.0\n0.5,0.5,0.0\n");
    assert_eq!(entries(&iterates.value), array![[1.0, 0.0, 0.0], [0.5, 0.5, 0.0]]);
    assert_notice(&iterates, "data:1: `0,1,2` was read as column numbers");
    assert_eq!(numbers("0,1,2\n1,0,1\n2,1,0\n"), array![[0.0, 1.0, 2.0], [1.0, 0.0, 1.0], [2.0, 1.0, 0.0]]);
    assert_eq!(numbers("0,1\n0.5,0.5\n1,0\n1,0\n").nrows(), 4);
    assert_refused(matrix, "0,1,2\n3,4,5\n", "data:1: `0,1,2` may be column numbers or data");
    assert_refused(matrix, "0,1\n0.5,0.5\n0.75,0.25\n0.5,0.5\n", "data:1: `0,1` may be column numbers or data");
}

#[test]
fn a_title_is_not_taken_for_the_short_header_of_r() {
    assert_eq!(numbers("Matrix Q\n1 2 3\n2 5 6\n3 6 9\n"), array![[1.0, 2.0, 3.0], [2.0, 5.0, 6.0], [3.0, 6.0, 9.0]]);
}

#[test]
fn seventeen_digits_and_tiny_values_keep_their_bits() {
    let expected = array![[1.5777777777770001, 1e-17, 5e-324, 0.1 + 0.2]];
    assert_eq!(numbers("1.5777777777770001,1e-17,5e-324,0.30000000000000004"), expected);
    assert_eq!(numbers("1,5777777777770001;1e-17;5e-324;0,30000000000000004"), expected);
}

#[test]
fn a_mark_before_three_digits_is_never_guessed_silently() {
    assert_refused(matrix, "1,234\t2\n2\t5\n", "data:1: the comma in `1,234` may mark decimals or thousands");
    for (saved, value) in [("1,234;2", 1.234), ("1.234;2", 1.234), ("1.234;0,5", 1234.0), ("1,234\t0.5", 1234.0)] {
        let loaded = accepted(vector, saved);
        assert_eq!(loaded.value[0], value);
        assert_notice(&loaded, &format!("read as {value}"));
    }
    assert_refused(matrix, "0.5;2\n2;0,5\n", "data:1: column 1: `0.5` has another decimal mark");
}

#[test]
fn a_bad_cell_is_refused_with_its_line_and_column() {
    assert_refused(matrix, "a,b\n\n1,2\n3,inf\n", "data:4: column 2 (`b`): `inf` is not a finite number");
    assert_refused(matrix, "1e999,2\n3,4\n", "data:1: column 1: `1e999` is not a finite number");
    assert_refused(matrix, "NaN,2\n3,4\n", "data:1: column 1: `NaN` is a missing value");
    assert_refused(matrix, "#N/A,2\n3,4\n", "data:1: column 1: `#N/A` is a missing value");
    assert_refused(matrix, ",1.5\n1.5,4\n", "data:1: column 1: the cell is empty");
    assert_refused(matrix, "1/2,1/2\n0.25,0.75\n", "data:1: column 1: `1/2` is not a number");
    assert_refused(vector, "c\n1\n\"\"\n3\n", "data:3: column 1 (`c`): the cell is empty");
}

#[test]
fn a_table_of_the_wrong_shape_is_refused() {
    assert_refused(matrix, "", "holds no data");
    assert_refused(matrix, "a,b\n", "data:1: no data follows `a,b`");
    assert_refused(matrix, "1,2,3\n2,5,6\n3,6", "data:3: `3,6` has 2 cells where other rows have 3; complete it");
    assert_refused(matrix, "1,2\n3,\"4\n", "data:2: a quote is never closed");
    assert_refused(matrix, ",a,b\nb,1,4\nc,2,1\n", "data:3: row `c` stands where the columns have `b`");
    assert_refused(matrix, ",a,b\na,2,1\nb,1,4\nTotal,3,5\n", "data:4: the row `Total,3,5` sums up the data");
}

#[test]
fn a_vector_is_one_row_or_one_column() {
    for saved in
        ["1,0.5,3", "1\n0.5\n3\n", "c\n1\n0.5\n3\n", ",0\n0,1\n1,0.5\n2,3\n", "\"x\"\n\"1\" 1\n\"2\" 0.5\n\"3\" 3"]
    {
        assert_eq!(accepted(vector, saved).value, [1.0, 0.5, 3.0], "{saved:?}");
    }
    assert_refused(vector, "1,2,3\n4,5,6\n", "2 x 3 matrix, not a vector");
    assert_notice(&accepted(vector, "about 1\n2\n"), "skipped 1 line above the data: `about 1`");
    assert_notice(&accepted(vector, "0\n0.5\n"), "`0` was read as data");
}

#[test]
fn one_column_of_decimal_commas_is_not_read_as_labels_and_values() {
    assert_refused(vector, "c\n1,5\n2,25\n3,5\n", "data:1: the header has 1 name for 2 columns");
    assert_refused(vector, "1,5\n2,25\n", "with decimal points and not commas");
}

#[test]
fn the_header_the_index_and_the_columns_can_be_stated() {
    let number = Selector::Number;
    for (saved, overrides) in [
        ("10,20\n2,1\n1,4\n", Overrides { header: Some(Header::Present), ..guessed() }),
        ("9,9,9\n8\n# a,b\n2,1\n1,4\n", Overrides { header: Some(Header::Line(3)), ..guessed() }),
        ("2,70,1\n1,50,4\n", Overrides { index: Some(Index::Column(number(2))), ..guessed() }),
        ("a,note,b\n2,x,1\n1,x,4\n", Overrides { drop: vec![named("note")], ..guessed() }),
        (",a,c,b\nc,0,9,0\nb,1,0,4\na,2,0,1\n", Overrides { columns: Some(vec![named("a"), named("b")]), ..guessed() }),
    ] {
        let loaded = accepted(|path| crate::matrix(path, &overrides), saved);
        assert_eq!(entries(&loaded.value), array![[2.0, 1.0], [1.0, 4.0]], "{saved:?}");
    }
    let plain = Overrides { header: Some(Header::Absent), index: Some(Index::Absent), ..guessed() };
    assert_eq!(accepted(|path| crate::matrix(path, &plain), "0,1,2\n3,4,5\n").value.matrix.size(), (2, 3));
    let sheet = Overrides { sheet: Some(number(1)), ..guessed() };
    assert_refused(|path| crate::matrix(path, &sheet), "1\n", "`sheet` has no effect");
}
