//! `tilesign fonts`

use crate::sandbox::{Sandbox, assert_mentions};

#[test]
fn specimens_are_printed_two_rows_to_a_line() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.ok(&["fonts", "5x8", "--text", "Hi"]),
        "5x8: 8 rows, 8 columns\n▄  ▄  ▄\n█▄▄█ ▄▄\n█  █  █\n▀  ▀ ▀▀▀\n\n"
    );
    let all = sandbox.ok(&["fonts"]);
    assert_mentions(
        &all,
        &["sign: 5 rows", "sign: 24 rows", "fixed: 16", "10x20: 20"],
    );
    assert!(all.lines().all(|line| line.chars().count() <= 80));
    assert_mentions(&sandbox.ok(&["fonts", "--icons"]), &["[icon:rain]: 8 rows"]);
    assert_mentions(&sandbox.fails(&["fonts", "arial"]), &["no font", "sign"]);
    assert_mentions(
        &sandbox.fails(&["fonts", "Gone.ttf@9"]),
        &["cannot read Gone.ttf"],
    );
}

#[test]
fn a_script_with_no_installed_font_names_the_package() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(&["fonts", "sign", "--rows=16", "--text=स्वागत"]);
    let output = command.env("XDG_DATA_DIRS", sandbox.path("none")).output();
    let warning = String::from_utf8(output.unwrap().stderr).unwrap();
    assert_mentions(&warning, &["Devanagari", "fonts-noto-core"]);
}
