use super::*;
use crate::limits;

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let clean = "é = 1\nb = 2\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for saved in [
        "\u{feff}é = 1\r\nb = 2\r\n".into(),
        "é = 1\rb = 2\r\x1a".into(),
        utf16("\u{feff}é = 1\r\nb = 2\n", u16::to_le_bytes),
        utf16("\u{feff}é = 1\nb = 2\n", u16::to_be_bytes),
        gzip(clean),
        [gzip("é = 1\n"), gzip("b = 2\n")].concat(),
    ] {
        let loaded = accepted(text, saved);
        assert_eq!((loaded.value.as_str(), loaded.notices.len()), (clean, 0));
    }
    assert_eq!(accepted(text, utf16("a = 1", u16::to_le_bytes)).value, "a = 1");
}

#[test]
fn a_legacy_code_page_is_read_with_a_notice() {
    let loaded = accepted(text, b"a\n\xe9 \xc3\xa9");
    assert_eq!(loaded.value, "a\né é");
    assert_notice(&loaded, "data:2: bytes that are not UTF-8");
}

#[test]
fn a_markdown_fence_is_dropped_and_lines_keep_their_numbers() {
    assert_eq!(accepted(text, "```toml\na = 1\n```\n").value, "\na = 1\n");
}

#[test]
fn the_hash_is_of_the_bytes_as_stored() {
    let abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(accepted(text, "abc").sha256, abc);
    assert_ne!(accepted(text, gzip("abc")).sha256, abc);
}

#[test]
fn binary_and_truncated_files_are_named_for_what_they_are() {
    let packed = gzip("1,2\n3,4\n");
    assert_refused(text, &packed[..packed.len() - 5], "gzip data is damaged or cut short");
    assert_refused(text, b"PK\x03\x04rest", "zip archive");
    assert_refused(text, b"BZh91AY&SY", "bzip2 data is damaged or cut short");
    assert_refused(text, gzip(vec![b'a'; 2 << 20]), "above the limit of 1.0 MiB");
    assert_refused(text, b"\xff\xfea\0b", "UTF-16 text is damaged");
    assert_refused(text, b"one\ntwo\0", "data:2: a NUL byte");
}

#[test]
fn a_missing_file_and_a_folder_are_told_apart() {
    assert_refused(|path| text(&path.with_file_name("other")), "", "other: there is no such file");
    assert_refused(|path| text(path.parent().unwrap()), "", "this is a folder");
}

#[test]
fn each_limit_admits_its_own_value_and_refuses_the_next() {
    assert!(limits::file(100, 100).is_ok() && limits::file(101, 100).is_err());
    assert!(limits::shape(20_000, 20_000).is_ok() && limits::shape(20_001, 20_000).is_err());
    assert!(limits::shape(10_000_000, 1).is_ok() && limits::shape(1, 10_000_001).is_err());
    assert!(limits::entries(200_000_001, "edges").unwrap_err().to_string().contains("the limit is 200000000 edges"));
}
