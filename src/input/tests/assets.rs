use ndarray::array;

use super::*;
use crate::input::{Assets, Values, assets};

fn prices(path: &Path) -> Outcome<Assets> {
    assets(path, Values::Prices)
}

fn returns(path: &Path) -> Outcome<Assets> {
    assets(path, Values::Returns)
}

/// Returns of (1, 0) for A and (−1/2, 1/4) for B: deviations of ±1/2 and ∓3/8.
fn expected() -> Assets {
    let covariance = array![[0.5, -0.375], [-0.375, 0.28125]];
    Assets {
        names: vec!["A".into(), "B".into()],
        mean: vec![0.5, -0.125],
        covariance,
        returns: Some(array![[1.0, -0.5], [0.0, 0.25]]),
    }
}

fn dated([first, second, third]: [&str; 3]) -> String {
    format!("Day;A;B\n{first};1;8\n{second};2;4\n{third};2;5\n")
}

#[test]
fn prices_give_simple_returns_and_the_sample_covariance() {
    for saved in [
        "date,A,B\n2024-01-02,1,8\n2024-01-03,2,4\n2024-01-04,2,5\n",
        "date,A,B\n2024-01-04,2,5\n2024-01-03,2,4\n2024-01-02,1,8\n",
        "A,B,date\n2,4,2024-01-03\n1,8,2024-01-02\n2,5,2024-01-04\n",
        ",date,A,B\n0,2024-01-04,2,5\n1,2024-01-03,2,4\n2,2024-01-02,1,8\n",
        "\"A\" \"B\"\n\"2024-01-02\" 1 8\n\"2024-01-03\" 2 4\n\"2024-01-04\" 2 5\n",
        "Prices\n\nDatum;A;B\n02.01.2024;1.001,25;8\n03.01.2024;2.002,50;4\n04.01.2024;2.002,50;5\n",
        "Price,Close,Close\nTicker,A,B\nDate,,\n2024-01-02,1,8\n2024-01-03,2,4\n2024-01-04,2,5\n",
        "date,A,B,note\n20240104,2,5,ok\n20240103,2,4,ok\n20240102,1,8,\n",
        "Fecha,A,B\n20240104,2,5\n20240103,2,4\n20240102,1,8\n",
        "A,B\n1,8\n2,4\n2,5\n",
    ] {
        assert_eq!(accepted(prices, saved).value, expected(), "{saved:?}");
    }
}

#[test]
fn returns_are_taken_as_they_are() {
    assert_eq!(accepted(returns, "date,A,B\n2024-01,1,-0.5\n2024-02,0,0.25\n").value, expected());
    assert_notice(&accepted(returns, "A,B\n10,20\n11,21\n"), "look like prices");
    assert_notice(&accepted(returns, "A,B\n1.5,-99.99\n2,1\n"), "the return -99.99");
    assert_eq!("returns".parse(), Ok(Values::Returns));
}

#[test]
fn returns_of_plus_and_minus_i_have_the_covariance_two_i_j() {
    let row = |prefix: &str| (1..=40).map(|i| format!("{prefix}{i}")).collect::<Vec<_>>().join(",");
    let covariance = accepted(returns, [row("A"), row("+"), row("-")].join("\n")).value.covariance;
    assert_eq!(covariance, Array2::from_shape_fn((40, 40), |(i, j)| (2 * (i + 1) * (j + 1)) as f64));
}

#[test]
fn rows_with_a_gap_are_left_out_before_returns_are_taken() {
    let loaded = accepted(prices, "date,A,B\n2020,7,\n2021,1,8\n2022,9,NA\n2023,2,4\n2024,2,5\n");
    assert_eq!(loaded.value, expected());
    assert_notice(&loaded, "left out 2 of 5 rows in which an asset has no value (`B` lacks 2), leaving 3");
}

#[test]
fn dates_in_any_common_form_put_the_rows_in_order() {
    for dates in [
        ["31/12/2023", "02/01/2024", "01/02/2024"],
        ["12/31/2023", "1/2/2024", "2/1/2024"],
        ["01/01/2024", "01/02/2024", "01/03/2024"],
        ["31-Dec-99", "03-Jan-00", "01-Feb-00"],
        ["Dec 31, 2023", "January 2, 2024", "Feb 1, 2024"],
        ["Dec 2023", "Jan 2024", "Feb 2024"],
        ["2024-01-02T09:30:00Z", "2024-01-02T10:00:00Z", "2024-01-02T10:00:30Z"],
        ["1/2/2024 11:00 AM", "1/2/2024 12:00 PM", "1/2/2024 1:00 PM"],
    ] {
        let oldest_first = dated(dates);
        let mut lines: Vec<&str> = oldest_first.lines().collect();
        lines[1..].reverse();
        assert_eq!(accepted(prices, &oldest_first).value, expected(), "{dates:?}");
        assert_eq!(accepted(prices, lines.join("\n")).value, expected(), "{dates:?}");
    }
}

#[test]
fn day_and_month_are_told_apart_by_the_order_or_refused() {
    let loaded = accepted(prices, dated(["01/01/2024", "02/01/2024", "01/02/2024"]));
    assert_eq!(loaded.value, expected());
    assert_notice(&loaded, "were read day-first");
    assert_refused(prices, dated(["03/01/2024", "02/02/2024", "01/03/2024"]), "data:2: dates like `03/01/2024`");
}

#[test]
fn a_date_that_is_repeated_or_unreadable_is_refused() {
    assert_refused(prices, dated(["2024-01-02", "2024-01-03", "2024-01-02"]), "data:4: `2024-01-02` is also on line 2");
    assert_refused(prices, dated(["2024-01-02", "2024-13-03", "2024-01-04"]), "data:3: `2024-13-03` is not a date");
    assert_refused(prices, dated(["2024-01-02", "", "2024-01-04"]), "data:3: the date is missing");
}

#[test]
fn numbers_may_name_assets() {
    let loaded = accepted(prices, "date,7203,6758\n2022,1,8\n2023,2,4\n2024,2,5\n").value;
    assert_eq!(loaded, Assets { names: vec!["7203".into(), "6758".into()], ..expected() });
}

#[test]
fn a_table_that_gives_no_covariance_is_refused() {
    assert_refused(prices, "A,B\n1,8\n2,0\n2,5\n", "data:3: column 2 (`B`): the price 0 is not positive");
    assert_refused(prices, "A,B\n1,8\n2,inf\n2,5\n", "`inf` is not a finite number");
    assert_refused(prices, "A,B\n1,8\n2,\n2,5\n", "fill in or delete `B`");
    assert_refused(prices, "A,B\n1e-300,8\n1e300,4\n2,5\n", "overflows");
    assert_refused(prices, "A,B\n1,$8\n2,$4\n2,$5\n", "data:2: column 2 (`B`): `$8` is not a number");
    assert_refused(prices, "A,A\n1,8\n2,4\n2,5\n", "two columns are named `A`");
    assert_refused(prices, "2024-01-02,1,8\n2024-01-03,2,4\n", "no header names the assets");
    assert_refused(prices, "Date,Open,High,Low,Close\n2024-01-02,1,2,1,2\n", "quotes of one asset");
}

#[test]
fn a_port_file_gives_the_covariance_of_its_correlations() {
    let loaded = accepted(prices, "2\n .25 2\n -.5 3\n 1 1 1.0\n 1 2 -.5\n 2 2 1.0\n").value;
    let covariance = array![[4.0, -3.0], [-3.0, 9.0]];
    assert_eq!(
        loaded,
        Assets { names: vec!["1".into(), "2".into()], mean: vec![0.25, -0.5], covariance, returns: None }
    );
}

#[test]
fn a_damaged_port_file_and_a_frontier_are_refused() {
    assert_refused(prices, "2\n.25 2\n-.5 3\n1 1 1\n", "the correlation of assets 1 and 2 is missing");
    assert_refused(prices, "2\n.25 2\n-.5 3\n1 2 1.5\n", "data:4: 1.5 cannot be this correlation");
    assert_refused(prices, "2\n.25 2\n-.5 3\n1 2 .5\n2 1 .25\n", "data:5: line 4 gives these assets another");
    assert_refused(prices, "9999999\n.25 2\n", "data:1: a dense 9999999 x 9999999");
    assert_refused(prices, ".02 .005\n .01 .004\n", "efficient frontier");
}
