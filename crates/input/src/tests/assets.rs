use ndarray::array;

use super::*;
use crate::{Assets, Values, assets};

fn prices(path: &Path) -> Outcome<Assets> {
    assets(path, Values::Prices, &guessed())
}

fn returns(path: &Path) -> Outcome<Assets> {
    assets(path, Values::Returns, &guessed())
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
    assert_notice(&accepted(returns, "A,B\n1.5,-9.5\n2,1\n"), "the return -9.5 suggests per cent");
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
        ["2024-11-03 01:30:00-04:00", "2024-11-03 01:00:00-05:00", "2024-11-03 01:30:00-05:00"],
        ["Dec-68", "Jan-69", "Feb-69"],
        ["12/30/68", "12/31/68", "1/2/69"],
        ["Jan-30", "Jan-75", "Jan-20"],
        ["Dec-30", "Dec-31", "Jan-02"],
        ["31DEC2023", "01JAN2024", "02FEB2024"],
        ["2023Q4", "2024Q1", "2024Q2"],
        ["2023m9", "2023m10", "2024m1"],
        ["31121968", "1011969", "2011969"],
        ["12311968", "01011969", "02011969"],
        ["991231", "000103", "000104"],
        ["192612", "192701", "192702"],
        ["122023", "012024", "022024"],
        ["12.2023", "01.2024", "02.2024"],
        ["20231229.0", "2.0240102e+07", "20240103"],
        ["43831", "43832", "43835"],
        ["1704153600", "1704240000", "1704326400"],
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
    assert_refused(prices, "A,B\n1,8\n2,\n2,5\n", "fill in or drop `B`");
    assert_refused(prices, "A,B\n1e-300,8\n1e300,4\n2,5\n", "overflows");
    assert_refused(prices, "A,B\n1,$8\n2,$4\n2,$5\n", "data:2: column 2 (`B`): `$8` is not a number");
    assert_refused(prices, "A,A\n1,8\n2,4\n2,5\n", "two columns are named `A`");
    assert_refused(prices, "7203,6758\n1,8\n2,4\n2,5\n", "data:1: `7203,6758` may be names or data");
    assert_refused(prices, "when,MAR 24,JUN 24\n2024-01-02,1,2\n", "data:1: `when,MAR 24,JUN 24` may be names");
    assert_refused(prices, "Date,Close,Volume\n2024-01-02,1,2\n", "quotes of one asset");
    assert_refused(prices, "Date,A.Volume,B.Volume\n2024-01-02,1,2\n", "no column holds closing prices");
    assert_refused(prices, "A,B\n4,1\n1,9\n", "looks like a covariance");
    assert_refused(prices, ",0,1\n0,4,1\n1,1,9\n", "looks like a covariance");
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

fn prices_with(overrides: Overrides) -> impl FnOnce(&Path) -> Outcome<Assets> {
    move |path| assets(path, Values::Prices, &overrides)
}

#[test]
fn a_stated_date_format_settles_the_order() {
    let (newest_first, stated) = ("Day;A;B\n03/01/2024;2;5\n02/02/2024;2;4\n01/03/2024;1;8\n", |text: &str| {
        prices_with(Overrides { date_format: text.parse().ok(), ..guessed() })
    });
    for format in ["month-first", "%m/%d/%Y"] {
        assert_eq!(accepted(stated(format), newest_first).value, expected());
    }
    assert_eq!(accepted(stated("%d/%m/%Y"), dated(["03/01/2024", "02/02/2024", "01/03/2024"])).value, expected());
    assert_refused(stated("%Y-%m-%d"), newest_first, "data:2: `03/01/2024` does not fit `date_format`");
    assert_refused(prices, "Month,A,B\n11,1,8\n12,2,4\n1,2,5\n", "out of order as plain numbers");
}

#[test]
fn the_closes_are_taken_from_every_layout_of_quotes() {
    let rows = "2024-01-02,1,8,90,70\n2024-01-03,2,4,50,60\n2024-01-04,2,5,80,30\n";
    let by_ticker = "2024-01-02,1,90,8,70\n2024-01-03,2,50,4,60\n2024-01-04,2,80,5,30\n";
    for saved in [
        format!("Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n{rows}"),
        format!("Price,Close,Close,Volume,Volume\nTicker,A,B,A,B\nDate,,,,\n{rows}").replace(',', " "),
        format!(",Adj Close,Adj Close,Close,Close\n,A,B,A,B\n{rows}"),
        format!("Attributes,Close,,Open,\nSymbols,A,B,A,B\nDate,,,,\n{rows}"),
        format!("Date,Close,Close,High,High\n,A,B,A,B\n{rows}"),
        format!("Ticker,A,A,B,B\nPrice,Close,Low,Close,Low\nDate,,,,\n{by_ticker}"),
        format!("Index,A.Adjusted,A.Close,B.Adjusted,B.Close\n{by_ticker}"),
        "Close,Close,Price,Note\nA,B,Ticker,x\n,,Date,x\n2,4,2024-01-03,x\n1,8,2024-01-02,y\n2,5,2024-01-04,x\n".into(),
        format!("Date,Close_A,Close_B,Volume_A,Volume_B\n{rows}"),
        format!("Date,AAdjClose,BAdjClose,AVolume,BVolume\n{rows}"),
        format!("Date,A,B,A Volume,B Volume\n{rows}"),
        format!("Date,\"('Close', 'A')\",\"('Close', 'B')\",\"('Open', 'A')\",\"('Open', 'B')\"\n{rows}"),
        "Date,Ticker,Close,Volume\n2024-01-02,A,1,7\n2024-01-03,A,2,3\n2024-01-04,A,2,9\n\
         2024-01-04,B,5,1\n2024-01-03,B,4,2\n2024-01-02,B,8,8\n"
            .into(),
    ] {
        assert_eq!(accepted(prices, &saved).value, expected(), "{saved:?}");
    }
    let opens = prices_with(Overrides { columns: Some(vec![named("Open")]), ..guessed() });
    assert_eq!(accepted(opens, format!("Price,Open,Open,Close,Close\nTicker,A,B,A,B\n{rows}")).value, expected());
    assert_eq!(accepted(prices, format!("Date,OPEN,LOW,T,DAYS\n{rows}")).value.names, ["OPEN", "LOW", "T", "DAYS"]);
}

#[test]
fn a_column_that_counts_or_dates_the_rows_is_no_asset() {
    let with = |name: &str, cells: [&str; 5]| {
        let dates = ["2023-11-07", "2023-12-05", "2024-01-09", "2024-02-06", "2024-03-05"];
        let rows = dates.iter().zip(cells).zip([1.5, 2.5, 2.25, 3.0, 1.0]).map(|((d, c), a)| format!("{d},{a},{c}\n"));
        accepted(prices, rows.fold(format!("when,A,{name}\n"), |text, row| text + &row))
    };
    for (name, cells) in [
        ("Jahr", ["2023", "2023", "2024", "2024", "2024"]),
        ("Monat", ["11", "12", "1", "2", "3"]),
        ("Weekday", ["2", "2", "3", "2", "2"]),
        ("ym", ["202311", "202312", "202401", "202402", "202403"]),
        ("serial", ["45237", "45265", "45300", "45328", "45356"]),
        ("Unnamed: 0", ["3", "9", "4", "20", "21"]),
        ("Year", ["2023", "", "2024", "2024", "2024"]),
        ("lfd", ["1", "2", "3", "4", "5"]),
        ("settled", ["2023-11-09", "2023-12-07", "2024-01-11", "2024-02-08", "2024-03-07"]),
    ] {
        let loaded = with(name, cells);
        assert!(
            loaded.value.names == ["A"] && loaded.line.ends_with(&format!("left out column `{name}`")),
            "{loaded:?}"
        );
    }
    assert_notice(&with("B", ["100", "101", "102", "103", "104"]), "`B` looks like a count of the rows");
    assert_refused(prices, "Day,A,B\n-,-,-\n43831,1,8\n43832,2,4\n43833,2,5\n", "data:2: `-` is not a date");
    assert_eq!(accepted(prices, "A,B,Day\n2,5,43833\n2,4,43832\n1,8,43831\n").value, expected());
    assert!(with("DAY", ["60.5", "61.25", "59.5", "58", "62"]).notices.is_empty());
    assert_eq!(accepted(prices, "Year,Month,A,B\n2024,1,2,5\n2023,12,2,4\n2023,9,1,8\n").value, expected());
}

#[test]
fn a_block_is_chosen_by_the_line_of_its_header() {
    let blocks = "Made up.\n\n  First\n,A,B\n202401,5,6\n202402,7,1\n202403,3,3\n\n  Second\n,A,B\n202401,1,8\n202402,2,4\n\
                  202403,2,5\n\nCopyright 2024 nobody\n";
    assert_notice(&accepted(prices, blocks), "set `header` to the line of its names: 10");
    assert_eq!(
        accepted(prices_with(Overrides { header: Some(Header::Line(10)), ..guessed() }), blocks).value,
        expected()
    );
    assert_eq!(
        accepted(prices, "  Monthly\n        A  B\n202401  1  8\n202402  2  4\n202403  2  5\n").value,
        expected()
    );
    let continued = "date,A,B\n2024-01,1,8\n2024-02,2,4\n2024-03,2,5\n\ndate,A,B\n2024-04,1,8\n";
    assert_refused(prices, continued, "data:6:");
}

#[test]
fn the_numbers_that_stand_for_a_gap_can_be_stated() {
    let saved = "date,A,B\n2021,1,-0.5\n2022,-99.99,7\n2023,0,0.25\n";
    assert_eq!(accepted(returns, saved).value, expected());
    let none = |path: &Path| assets(path, Values::Returns, &Overrides { missing: Some(Vec::new()), ..guessed() });
    assert_eq!(accepted(none, saved).value.returns.unwrap().nrows(), 3);
}
