//! Content that is accepted, but cannot come out as meant.

use image::{ImageFormat, Rgba, RgbaImage};

use crate::sign::{encode, load};

/// Each warning of a layout on a 32x8 wall, as its line, its message and its help.
fn warnings(content: &str) -> Vec<(usize, String)> {
    let picture = |colours: [[u8; 4]; 4]| {
        let stripes = RgbaImage::from_fn(32, 8, |x, _| Rgba(colours[x as usize / 8]));
        encode(&stripes, ImageFormat::Png)
    };
    let (red, blue) = ([255, 0, 0, 255], [0, 0, 255, 255]);
    let files: [(_, &[u8]); 3] = [
        ("clear.png", &picture([[0; 4]; 4])),
        ("red.png", &picture([red; 4])),
        (
            "stripes.png",
            &picture([red, blue, [255; 4], [0, 255, 0, 255]]),
        ),
    ];
    let warnings = load(content, &files).unwrap().warnings.into_iter();
    (warnings.map(|it| (it.line.unwrap(), format!("{} ({})", it.message, it.help)))).collect()
}

/// The last line of `keys`, in a playlist of two scenes, is the only one to be warned of.
#[track_caller]
fn assert_warns(keys: &str, words: &str) {
    let found = warnings(&format!("[[scene]]\ntext = 'Hi'\n[[scene]]\n{keys}"));
    let line = 3 + keys.lines().count();
    let is_expected = matches!(&found[..], [(at, text)] if *at == line && text.contains(words));
    assert!(is_expected, "{keys}: {found:?}");
}

#[test]
fn a_format_in_another_dialect_is_given_in_ours() {
    assert_warns("text = '{date:DD.MM.YYYY}'", "write {date:%d.%m.%Y}");
    assert_warns("text = '{time:%H:%m} {time:%H:%m}'", "write {time:%H:%M}");
    assert_warns("text = '{date:2006-01-02}'", "such as {date:%a");
    assert_warns(
        "countdown = '17:30'\ntext = '{countdown:mm:ss}'",
        "write {countdown:%M:%S}",
    );
}

#[test]
fn markup_that_is_not_what_it_seems() {
    assert_warns("text = '{time:%H:%i}'", "shown as it is written");
    assert_warns("text = '{speed:%d km}'", "is not a field");
    assert_warns("text = '{Time}'", "write {time}");
    assert_warns("text = '[red]Stop[/red]'", "end a style with [/]");
}

#[test]
fn a_countdown_to_nothing() {
    assert_warns("text = '{countdown|Go}'", "nothing to count down to");
    assert_warns("text = 'Soon'\ncountdown = '17:30'", "is not shown");
    assert_warns("countdown = '1969-07-20 20:17'", "has passed");
}

#[test]
fn text_that_cannot_be_read() {
    assert_warns("text = 'Hi'\ncolour = '#202020'", "#202020 is too dark");
    assert_warns("text = 'a[#000030]b'", "#000030 is too dark");
    assert_warns(
        "scroll = 'none'\ntext = 'Far too long for two tiles'",
        "is cut off",
    );
    assert_warns(
        "scroll = 'none'\ntext = \"a\\nb\\nc\\nd\"",
        "rows and has 8",
    );
    assert_warns("text = 'Hi'\nscroll = 'left'\nspeed = 400", "too fast");
    assert_warns("text = 'Open'\nduration = '100ms'", "at least 200ms");
}

#[test]
fn a_turn_must_let_all_of_its_text_come_into_view() {
    // Twenty letters of 3 columns are 59 wide.
    let scene = "text = 'LLLLLLLLLLLLLLLLLLLL'\nfont = 'tiny.bdf'\nspeed = 10\nduration = ";
    assert_warns(&format!("{scene}5.8"), "at least 6s");
    assert_eq!(warnings(&format!("[[scene]]\n{scene}6\n").repeat(2)), []);
}

#[test]
fn a_picture_that_comes_out_blank_or_as_a_block() {
    assert_warns("image = 'clear.png'", "comes out blank");
    assert_warns("threshold = 100\nimage = 'red.png'", "comes out blank");
    assert_warns("image = 'stripes.png'", "plain block");
}

#[test]
fn a_key_that_has_no_effect() {
    assert_warns("text = 'Hi'\ninvert = true", "without an image");
    assert_warns("image = 'red.png'\ncolor = 'blue'", "without text");
}

#[test]
fn a_scene_that_is_never_seen() {
    let covered = "[[scene]]\ntext = 'a'\n[[scene]]\ntext = 'b'\nzone = 'all'\n[zone.all]";
    assert!(matches!(&warnings(covered)[..], [(1, text)] if text.contains("never seen")));
    let in_gap = "[[scene]]\ntext = 'a'\nzone = 'gap'\n[zone.gap]\nat = [32, 0]\nsize = [8, 8]\n\
        [[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x20\nat = [40, 0]";
    assert!(matches!(&warnings(in_gap)[..], [(3, text)] if text.contains("no LEDs")));
}

#[test]
fn what_may_be_meant_gets_no_warning() {
    for keys in [
        "text = '{time:%-I:%M %p} {date:%a %-d %b} {t|none} [Green] [/] [1/2] {\"a\": 1}'",
        "text = '{{date:DD.MM.YYYY}} [[/red]]'",
        "text = '{date:DD.MM.YYYY}'\nliteral = true",
        "text = '{countdown|Open}'\ncountdown = '1969-07-20 20:17'",
        "text = 'a[black]b[/]c'",
        "text = 'Hi'\ncolor = 'black'\nbackground = 'white'",
        "text = 'A scene that is alone stays on show'\nduration = '100ms'",
        "text = '----------------------------------------'\nscroll = 'none'",
        "image = 'red.png'",
        "image = 'stripes.png'\nthreshold = 100",
        "text = 'a'\n[zone.all]\n[[scene]]\ntext = 'b'\nzone = 'all'\nwhen = 'sat'",
    ] {
        assert_eq!(warnings(&format!("[[scene]]\n{keys}")), [], "{keys}");
    }
}

#[test]
fn text_that_cannot_be_drawn() {
    assert_warns("text = \"a\\uE000\"", "no font has");
    assert_warns("text = '영업중'", "fewer than 13 rows, so Latin letters");
    assert_warns("text = 'Hi 🦒'", "fewer than 16 rows, so it is left out");
    assert_warns(
        "text = 'Hi'\nfont = '10x20'",
        "20 rows high, but has only 8",
    );
    assert_warns("text = '[icon:rian]'", "did you mean \"rain\"");
    assert_warns("text = '[font=arial]Hi'", "no font \"arial\"");
}
