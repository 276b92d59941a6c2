use ndarray::array;

use super::*;
use crate::{Response, Samples, samples};

fn real(path: &Path) -> Outcome<Samples> {
    samples(path, Response::Real, &guessed())
}

fn binary(path: &Path) -> Outcome<Samples> {
    samples(path, Response::Binary, &guessed())
}

#[test]
fn a_feature_zero_makes_the_file_count_from_zero_with_a_notice() {
    let loaded = accepted(binary, "1 0:0.5 2:1\n-1 1:2\n");
    assert_eq!(loaded.value.features.to_dense(), array![[0.5, 0.0, 1.0], [0.0, 2.0, 0.0]]);
    assert_eq!(loaded.value.names, ["0", "1", "2"]);
    assert_notice(&loaded, "data:1: there is a feature 0");
}

#[test]
fn libsvm_counts_from_one_and_allows_comments_queries_and_empty_samples() {
    let loaded = accepted(real, "# made up\n7\n2.5 qid:3 3:1 1:0.5 # unsorted\n").value;
    assert_eq!(loaded.features.to_dense(), array![[0.0, 0.0, 0.0], [0.5, 0.0, 1.0]]);
    assert_eq!(loaded.names, ["1", "2", "3"]);
    assert_eq!(loaded.targets, [7.0, 2.5]);
}

#[test]
fn any_two_labels_become_minus_one_and_plus_one() {
    for (low, high) in [("0", "1"), ("1", "2"), ("-1", "+1"), ("-1.0", "1")] {
        assert_eq!(accepted(binary, format!("{high} 1:1\n{low} 1:2\n")).value.targets, [1.0, -1.0]);
    }
    for (low, high) in [("0", "1"), ("no", "Yes"), ("FALSE", "TRUE"), ("none", "target")] {
        assert_eq!(accepted(binary, format!("a,target\n1,{high}\n2,{low}\n")).value.targets, [1.0, -1.0]);
    }
    assert_eq!(accepted(real, "2 1:1\n1 1:2\n").value.targets, [2.0, 1.0]);
}

#[test]
fn other_than_two_labels_are_refused() {
    assert_refused(binary, "1 1:1\n2 1:1\n3 1:1\n", "data:3: `3` is a third label after `1` and `2`");
    assert_refused(binary, "1 1:1\n1 1:2\n", "every sample has the label `1`");
    assert_refused(binary, "a,target\n1,yes\n2,NA\n", "data:3: column 2 (`target`): the label is missing");
}

#[test]
fn a_damaged_libsvm_file_is_refused() {
    assert_refused(real, "1 1:1 1:2\n", "data:1: feature 1 is given twice");
    assert_refused(real, "1 1:1\n2 1:1 2:", "data:2: `2:` is not a feature");
    assert_refused(real, "1 1:nan\n", "`nan` is a missing value");
    assert_refused(real, "1,2 1:1\n", "`1,2` is not one label");
    assert_refused(real, "1 4000000000:1\n", "data:1: 4000000000 features would need");
}

#[test]
fn a_table_gives_the_same_samples_however_it_was_saved() {
    for saved in [
        "a,b,target\n0.5,0,3\n2,1,4\n",
        "Trial\n\nTarget;a;b\n3;0,5;0\n4;2;1\n",
        ",a,target,b\n7,0.5,3,False\n2,2,4,True\n",
        "id,a,b,target\n1,0.5,0,3\n2,2,1,4\n",
        "name,a,b,target\nann,0.5,0,3\nbob,2,1,4\n",
        "\"a\" \"b\" \"target\"\n\"1\" 0.5 0 3\n\"2\" 2 1 4\n",
        "# a b target\n0.5 0 3\n2 1 4\n",
    ] {
        let loaded = accepted(real, saved).value;
        assert_eq!(loaded.features.to_dense(), array![[0.5, 0.0], [2.0, 1.0]], "{saved:?}");
        assert_eq!((loaded.names, loaded.targets), (vec!["a".into(), "b".into()], vec![3.0, 4.0]), "{saved:?}");
    }
}

#[test]
fn the_target_is_chosen_by_name_among_any_names() {
    let loaded = accepted(
        |path| samples(path, Response::Real, &Overrides { target: Some(named("y")), ..guessed() }),
        "0,1,y\n5,6,7\n",
    )
    .value;
    assert_eq!((loaded.names, loaded.targets), (vec!["0".into(), "1".into()], vec![7.0]));
}

#[test]
fn a_table_without_a_target_or_with_text_features_is_refused() {
    assert_refused(real, "a,y\n1,2\n", "no column is named `target` among `a`, `y`");
    assert_refused(real, "5,2\n3,4\n", "the columns have no names");
    assert_refused(real, "target,a,target\n1,2,3\n", "several columns are named `target`");
    assert_refused(real, "sex,target\nf,1\nm,2\nf,3\n", "data:2: column 1 (`sex`): the whole column is text");
    assert_refused(real, "a,b,target\n1,,2\n3,4,5\n", "data:2: column 2 (`b`): the cell is empty");
}

fn real_with(overrides: Overrides) -> impl FnOnce(&Path) -> Outcome<Samples> {
    move |path| samples(path, Response::Real, &overrides)
}

fn with_target(target: Selector) -> impl FnOnce(&Path) -> Outcome<Samples> {
    real_with(Overrides { target: Some(target), ..guessed() })
}

#[test]
fn the_target_is_chosen_by_number_and_a_name_comes_first() {
    for (saved, target) in [
        ("0.5,3,3\n2,1,4\n", named("3")),
        ("a,b,y\n0.5,0,3\n2,1,4\n", Selector::Number(-1)),
        ("y,1,x\n3,0,7\n4,1,9\n", Selector::Number(1)),
        ("0,1,2\n0.5,7.0,3.0\n2.0,1.0,4.0\n", named("2")),
    ] {
        assert_eq!(accepted(with_target(target), saved).value.targets, [3.0, 4.0], "{saved:?}");
    }
    assert_refused(with_target(named("4")), "1.5,2,3\n", "there is no column 4 among 3 columns");
    assert_refused(with_target(named("3")), "400,410,420\n0.5,0.25,1.5\n0.1,0.2,0.3\n", "may be names or data");
}

#[test]
fn identifiers_and_dates_are_left_out_and_a_trend_is_kept_with_a_word() {
    let saved =
        "a,patient_id,visit,Year,target\n0.5,907,20240131,2020,1\n2,13,20230105,2021,2\n1,450,20240307,2022,4\n";
    let loaded = accepted(real, saved);
    assert!(
        loaded.value.names == ["a", "Year"] && loaded.line.ends_with("left out column `patient_id`, column `visit`")
    );
    assert_notice(&loaded, "the feature `Year` looks like times, and was kept");
    assert_notice(&accepted(real, "1 1:1 2:7\n0 1:2 2:3\n1 1:3 2:5\n"), "the feature `1` looks like row numbers");
    assert_eq!(accepted(real, saved.replace("patient_id", "COVID")).value.names, ["a", "COVID", "Year"]);
    let kept = real_with(Overrides { columns: Some(vec![named("patient_id"), named("1")]), ..guessed() });
    assert_eq!(accepted(kept, saved).value.names, ["a", "patient_id"]);
    let dropped = real_with(Overrides { drop: vec![named("year")], ..guessed() });
    assert_eq!(accepted(dropped, saved).value.names, ["a"]);
    assert_refused(real_with(Overrides { drop: vec![named("b")], ..guessed() }), saved, "no column is named `b`");
}

#[test]
fn a_row_of_totals_is_refused_by_its_label_and_its_numbers() {
    let with = |last: &str| format!("name,a,target\nx,1,1\ny,0,2\nz,2,3\n{last}\n");
    for last in ["Gesamtergebnis,3,6", "East Total,1,1", "All,3,6", "Average,1,2", ",3,6"] {
        assert_refused(real, with(last), "data:5: the row");
    }
    assert_eq!(accepted(real, with("Total SA,5,1")).value.targets.len(), 4);
    assert_notice(&accepted(real, with("w,3,6")), "data:5: this row is the sum of the others");
}

#[test]
fn a_kernel_is_told_by_its_row_numbers_and_its_symmetry() {
    let kernel = "1 0:2 1:5 2:7 3:1\n-1 0:1 1:9 2:5 3:2\n";
    assert_refused(real, kernel, "precomputed kernel");
    assert_eq!(
        accepted(real_with(Overrides { format: Some(Format::Libsvm), ..guessed() }), kernel).value.names.len(),
        4
    );
    assert_eq!(accepted(real, "1 0:1 1:2 2:3\n-1 0:2 1:1 2:2\n").value.names.len(), 3);
}
