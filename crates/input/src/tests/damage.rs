//! On damaged input each reader gives a well-formed value or an error, and never panics.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::fuzz;

const FILES: [&str; 12] = [
    ",a,b\na,2,1\nb,1,4\n",
    "0,1,2\n0.5,0.25,1e-17\n",
    "Title\n\n\"x\" \"y\"\n\"1\" 2,5 1\n\"2\" 1 4\n",
    "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 1\n2 2 4\n",
    "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
    "date;A;B\n02.01.2024 9:30;1.001,5;8\n03.01.2024 9:30;2;4\n04.01.2024 9:30;2;5\n",
    "2\n.25 2\n-.5 3\n1 1 1\n1 2 -.5\n2 2 1\n",
    "c graph\np edge 3 2\nn 1 2\ne 1 2\ne 2 3\n",
    "from,to,weight\nann,bob,1\nbob,cy,2\n",
    "1 2\n2 3\n",
    "+1 1:0.5 3:1\n-1 2:2\n",
    "id\ta\ttarget\n1\t0.5\tyes\n2\t2\tno\n",
];

const PIECES: [&str; 30] = [
    "",
    "\n",
    "\r",
    ",",
    ";",
    "\t",
    " ",
    "\"",
    "\"\"",
    "#",
    "%",
    ":",
    ".",
    "-",
    "/",
    "0",
    "1",
    "e",
    "é",
    "−",
    "\u{a0}",
    "nan",
    "1e308",
    "99999999999999999999",
    "target",
    "date",
    "2024-01-31",
    "u v",
    " {}",
    "sep=",
];

fn config() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// One of the files, with a few spans replaced and perhaps its end cut off.
fn damaged() -> impl Strategy<Value = Vec<u8>> {
    let mut files: Vec<Vec<u8>> = FILES.map(Vec::from).into();
    files.extend([npy::file(1, "<f4", "True", "(2, 2)", &[0; 16]), gzip(FILES[0])]);
    let piece = prop_oneof![9 => select(&PIECES[..]).prop_map(Vec::from), 1 => any::<[u8; 1]>().prop_map(Vec::from)];
    let edits = prop::collection::vec((any::<Index>(), 0..4_usize, piece), 0..4);
    (select(files), edits, prop::option::weighted(0.2, any::<Index>())).prop_map(|(mut bytes, edits, cut)| {
        for (at, length, piece) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..bytes.len().min(at + length), piece);
        }
        bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len() + 1)));
        bytes
    })
}

fn scraps() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(select(&PIECES[..]), 0..16).prop_map(|pieces| pieces.concat().into_bytes())
}

/// The first byte chooses the overrides.
fn assert_every_reader_is_sound(settings: u8, bytes: &[u8]) {
    for check in [fuzz::table, fuzz::market, fuzz::array, fuzz::log, fuzz::graph, fuzz::metis, fuzz::assets] {
        for settings in [fuzz::GUESS, settings] {
            check(&[&[settings], bytes].concat());
        }
    }
    if let Ok(loaded) = read(text, bytes) {
        assert!(!loaded.value.contains(['\r', '\0']));
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn no_reader_panics_on_a_damaged_file(settings: u8, bytes in damaged()) {
        assert_every_reader_is_sound(settings, &bytes);
    }

    #[test]
    fn no_reader_panics_on_scraps_of_syntax(settings: u8, bytes in scraps()) {
        assert_every_reader_is_sound(settings, &bytes);
    }
}
