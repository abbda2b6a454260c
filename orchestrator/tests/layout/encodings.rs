//! Layouts as people save and type them.

use std::fs;

use tilesign_orchestrator::layout::{Layout, LayoutError};

use crate::{BUS, accepted, names, tile};

fn source() -> String {
    [BUS, &tile("name = \"Café €\"; address = 0x21")].concat()
}

fn load(bytes: &[u8]) -> Result<Layout, LayoutError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Layout::load(&file)
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    let byte = |c| {
        if c == '€' {
            0x80
        } else {
            u8::try_from(c).unwrap()
        }
    };
    text.chars().map(byte).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_wall() {
    let clean = accepted(&[&source()]);
    assert_eq!(names(&clean), ["Café €"]);
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{FEFF}"] {
            let text = format!("{mark}{}", source().replace('\n', line_end));
            assert_eq!(accepted(&[&text]).tiles, clean.tiles);
            let (little, big) = (
                utf16(&text, u16::to_le_bytes),
                utf16(&text, u16::to_be_bytes),
            );
            for bytes in [text.as_bytes(), &little, &big] {
                let layout = load(bytes).unwrap();
                assert_eq!((&layout.tiles, layout.warnings.len()), (&clean.tiles, 0));
            }
        }
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let layout = load(&windows_1252(&source())).unwrap();
    assert_eq!(names(&layout), ["Café €"]);
    let [warning] = &layout.warnings[..] else {
        panic!("{:?}", layout.warnings);
    };
    assert_eq!(
        (warning.line, warning.text.as_deref()),
        (Some(6), Some("é"))
    );
}

#[test]
fn what_cannot_be_decoded_is_refused_with_the_cause() {
    let mixed = [source().as_bytes(), b"# caf\xE9\n"].concat();
    let cut_short = [utf16(&source(), u16::to_le_bytes), vec![b'#']].concat();
    let utf32 = source()
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    for (bytes, cause) in [
        (mixed, ":8:6: this is not valid UTF-8"),
        (cut_short, "not valid UTF-16LE"),
        (utf32, "not text in UTF-8, UTF-16 or Windows-1252"),
    ] {
        let line = load(&bytes).unwrap_err().one_line();
        assert!(line.contains(cause), "{line}");
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let directory = tempfile::tempdir().unwrap();
    let failure = |path| Layout::load(path).unwrap_err().one_line();
    let absent = failure(directory.path().join("absent.toml"));
    assert!(absent.contains("absent.toml: cannot read the layout: no such file"));
    assert!(failure(directory.path().into()).contains("it is a directory"));
}

#[test]
fn addresses_and_boards_may_be_spelt_in_several_ways() {
    for address in [
        "33",
        "0b100001",
        "'33'",
        "'0x21'",
        "' 0X21 '",
        "'21h'",
        "'0b0100001'",
    ] {
        let tile = tile(&format!("address = {address}")).replace("xmega-16x8", "XMega-16X8");
        let layout = accepted(&[BUS, &tile]);
        assert_eq!(names(&layout), ["main/0x21"], "{address}");
        assert_eq!(layout.tiles[0].board.name, "xmega-16x8");
    }
}
