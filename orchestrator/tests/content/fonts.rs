//! The default font, and the owner's own.
//!
//! `files/Blocks.ttf` and `Blocks.otf` have H, L, 1 and 7, drawn on a grid of eight squares to the
//! em. `files/koi8.pcf` is a BDF font in KOI8-R, compiled by `bdftopcf`; its swapped twin was
//! compiled with `-l -M -u4`.

use std::collections::BTreeSet;

use serde_json::json;
use tilesign_orchestrator::canvas::{Canvas, Depth, Pixel};
use tilesign_orchestrator::content::{Cue, SceneSpec, TimeOrigin};

use crate::sign::{TestSign, load, ms, plain, programme, shapes, spec, surface, wall};

const TTF: &[u8] = include_bytes!("files/Blocks.ttf");
const OTF: &[u8] = include_bytes!("files/Blocks.otf");
const PCF: &[u8] = include_bytes!("files/koi8.pcf");

/// A BDF font, `height` rows high, whose glyphs are given as pictures with a space between rows.
pub(crate) fn bdf(properties: &str, height: usize, glyphs: &[(u32, usize, &str)]) -> Vec<u8> {
    let mut lines = vec![format!(
        "STARTFONT 2.1\nFONTBOUNDINGBOX 8 {height} 0 0\n{properties}"
    )];
    for (code, advance, picture) in glyphs {
        let rows: Vec<_> = picture.split(' ').collect();
        let (width, height) = (rows[0].len(), rows.len());
        lines.push(format!("STARTCHAR c\nENCODING {code}\nDWIDTH {advance} 0"));
        lines.push(format!("BBX {width} {height} 0 0\nBITMAP"));
        let bits = |row: &&str| row.match_indices('#').map(|(x, _)| 0x80 >> x).sum::<u8>();
        lines.extend(rows.iter().map(|row| format!("{:02X}", bits(row))));
        lines.push("ENDCHAR".to_owned());
    }
    (lines.join("\n") + "\nENDFONT\n").into()
}

/// The picture of a scene with those `keys`, from a layout that has `file` beside it.
pub(crate) fn with_font(size: (u16, u16), keys: &str, file: (&str, &[u8])) -> String {
    let programme = load(&format!("[[scene]]\n{keys}"), &[file])
        .unwrap()
        .programme;
    let surface = surface(size.0, size.1, Depth::Mono);
    TestSign::on(surface, programme, TimeOrigin::Epoch).picture(ms(0))
}

fn shown(width: u16, height: u16, text: &str) -> Canvas {
    TestSign::showing(width, height, SceneSpec::text(text)).canvas(ms(0))
}

fn rows(shape: &str) -> usize {
    shape.split(' ').count()
}

#[test]
fn capitals_and_digits_fill_three_quarters_of_the_line() {
    for height in [5, 6, 7, 8, 10, 12, 16, 24, 32, 48, 64, 200] {
        let drawn = shapes(&shown(12 * height, height, "g H 0 1 2 3 4 5 6 7 8 9"));
        for shape in &drawn[1..] {
            // Above 48 rows, ascenders and descenders leave a little less.
            let least = usize::from(height) * if height > 48 { 72 } else { 75 } / 100;
            assert!(rows(shape) >= least, "{height}: {}", rows(shape));
        }
    }
}

#[test]
fn a_price_has_a_dot_and_not_a_cross() {
    let dot = |width, height| {
        shapes(&shown(width, height, "£3.50"))
            .into_iter()
            .min_by_key(String::len)
            .unwrap()
    };
    assert_eq!(dot(32, 8), "## ##");
    for height in [5, 7, 8, 10, 12, 14, 16, 24, 32, 48] {
        for width in [3 * height + 4, 4 * height] {
            assert!(!dot(width, height).contains('.'), "{width}x{height}");
        }
    }
}

#[test]
fn a_clock_with_seconds_stands_still_on_two_tiles() {
    let mut sign = TestSign::showing(32, 8, SceneSpec::text("{time:%H:%M:%S}"));
    let start = wall("2027-01-01T09:11:00Z");
    let drawn = shapes(&sign.canvas(start));
    assert_eq!(drawn.len(), 8);
    assert_eq!((drawn[2].as_str(), rows(&drawn[0])), ("# . #", 7));
    let later = start + std::time::Duration::from_millis(700);
    assert_eq!(sign.picture(start), sign.picture(later));
}

#[test]
fn digits_share_a_width_at_every_height() {
    for height in [5, 6, 8, 10, 12, 16, 21, 24, 32, 48] {
        let last_column = |digit| {
            let keys = json!({"text": format!("{digit}{digit}H"), "align": "left"});
            let canvas = TestSign::showing(200, height, spec(keys)).canvas(ms(0));
            canvas.to_ascii().lines().map(|row| row.rfind('#')).max()
        };
        assert_eq!(
            (0..10).map(last_column).collect::<BTreeSet<_>>().len(),
            1,
            "{height}"
        );
    }
}

#[test]
fn the_face_does_not_change_as_a_clock_gains_or_loses_a_digit() {
    for (text, before, after) in [
        ("H {time:%-S}", "10:00:09", "10:00:10"),
        ("H {time:%-H:%M}", "08:59:59", "09:00:00"),
        ("H {countdown:%-S}", "10:59:50", "10:59:51"),
        ("H {date:%a}", "22:59:59", "23:00:00"),
    ] {
        for width in (44..80)
            .step_by(2)
            .chain(24..40)
            .filter(|&it| it >= 44 || text.ends_with("S}"))
        {
            let keys =
                json!({"text": text, "countdown": text.contains("count").then_some("12:00")});
            let mut sign = TestSign::showing(width, 16, spec(keys));
            let mut letter =
                |time| shapes(&sign.canvas(wall(&format!("2027-01-01T{time}Z")))).remove(0);
            assert_eq!(letter(before), letter(after), "{text} in {width}");
        }
    }
}

#[test]
fn accents_and_descenders_are_never_cut_off() {
    for height in [8, 12, 16, 24, 32, 48] {
        let drawn = shapes(&shown(5 * height, height, "É E g o"));
        let has_accent = drawn[0].split(' ').any(|row| !row.contains('#')) || height == 8;
        assert!(has_accent && drawn[0] != drawn[1], "{height}: {}", drawn[0]);
        assert!(rows(&drawn[2]) > rows(&drawn[3]), "{height}");
    }
}

#[test]
fn an_outline_font_is_drawn_at_a_given_or_a_fitted_size() {
    let expected =
        "#...#.#... #...#.#... #...#.#... #####.#... #...#.#... #...#.#... #...#.#### ..........";
    for file in [("Blocks.ttf", TTF), ("Blocks.otf", OTF)] {
        for size in ["@8", ""] {
            let keys = format!("text = 'HL'\nfont = '{}{size}'", file.0);
            assert_eq!(with_font((10, 8), &keys, file), expected, "{keys}");
        }
        let keys = format!("text = 'L'\nfont = '{}@16'", file.0);
        let doubled = ["##...... ".repeat(12), "######## ########".to_owned()].concat();
        assert_eq!(with_font((8, 14), &keys, file), doubled);
    }
}

#[test]
fn the_digits_of_an_outline_font_are_given_one_width() {
    let keys = "text = '717'\nfont = 'Blocks.ttf@8'";
    let picture = with_font((17, 7), keys, ("Blocks.ttf", TTF));
    assert!(
        picture.starts_with("#####...#...##### ....#...#.......#"),
        "{picture}"
    );
}

#[test]
fn a_tag_changes_the_face_within_a_line() {
    let keys = "font = 'tiny.bdf'\ntext = 'L[font=Blocks.ttf@8]L[/]I'\nvalign = 'top'";
    let expected =
        "...#..... ...#..... ...#..... ...#..... ...#..... #..#....# ##.####.# .........";
    assert_eq!(with_font((9, 8), keys, ("Blocks.ttf", TTF)), expected);
    let marked_up = |text| TestSign::showing(160, 8, SceneSpec::text(text)).picture(ms(0));
    assert_eq!(
        marked_up("[font=arial]a [icon:x]"),
        plain("[font=arial]a [icon:x]")
    );
    assert_eq!(
        marked_up("[[font=5x8]] [[icon:sun]]"),
        plain("[font=5x8] [icon:sun]")
    );
}

#[test]
fn a_pcf_font_is_read_in_any_byte_order() {
    let swapped = include_bytes!("files/koi8-swapped.pcf.gz");
    for file in [("k.pcf", PCF), ("k.pcf.gz", swapped)] {
        let picture = with_font((13, 3), &format!("text = 'LЖ'\nfont = '{}'", file.0), file);
        assert_eq!(picture, "#..#......... ##.########## ............#");
    }
}

#[test]
fn a_legacy_encoding_is_mapped_or_refused_by_name() {
    let triangle = "...#... ..#.#.. .#...#. #######";
    let font = |registry| {
        let properties = format!("CHARSET_REGISTRY \"{registry}\"\nCHARSET_ENCODING \"7\"");
        bdf(&properties, 8, &[(196, 8, triangle)])
    };
    let drawn = |text| {
        let keys = format!("text = '{text}'\nfont = 'own.bdf'");
        let picture = with_font((8, 8), &keys, ("own.bdf", &font("ISO8859")));
        shapes(&Canvas::from_ascii(&picture.replace(' ', "\n")))
    };
    assert_eq!(drawn("Δ"), [triangle]);
    assert_eq!(drawn("Ä"), shapes(&shown(8, 8, "[font=5x8]Ä")));
    let refusal = load("fonts.own = 'own.bdf'", &[("own.bdf", &font("ARMSCII"))]).unwrap_err();
    assert!(refusal.one_line().contains("ARMSCII-7"), "{refusal}");
}

#[test]
fn a_font_of_icons_needs_no_ascent() {
    let font = bdf("FONT_ASCENT 0\nFONT_DESCENT 0", 2, &[(0xE001, 3, "#. .#")]);
    let keys = "text = \"\\uE001\"\nfont = 'icons.bdf'";
    assert_eq!(with_font((2, 2), keys, ("icons.bdf", &font)), "#. .#");
}

#[test]
fn a_damaged_pcf_or_outline_font_is_refused_or_drawn() {
    let mut rng = fastrand::Rng::with_seed(4);
    for (name, file) in [("f.pcf", PCF), ("f.ttf", TTF), ("f.otf", OTF)] {
        let mut drawn = 0;
        for _ in 0..100 {
            let damaged = crate::garbage::damage(&mut rng, file, &[0, 1, 0x7F, 0x80, 0xFF]);
            let content = format!("scene = [{{ text = 'HLЖ 17', font = '{name}' }}]");
            if let Ok(layout) = load(&content, &[(name, &damaged)]) {
                TestSign::on(
                    surface(32, 8, Depth::Mono),
                    layout.programme,
                    TimeOrigin::Epoch,
                )
                .canvas(ms(900));
                drawn += 1;
            }
        }
        assert!((1..100).contains(&drawn), "{name}: {drawn}");
    }
}

#[test]
fn an_icon_keeps_its_colours_and_dims_with_the_text() {
    let colours = |text| {
        let mut sign = TestSign::on(
            surface(8, 8, Depth::Rgb888),
            programme(""),
            TimeOrigin::Epoch,
        );
        sign.apply(Cue::message(SceneSpec::text(text)), ms(0))
            .unwrap();
        let canvas = sign.canvas(ms(0));
        let lit = canvas
            .pixels()
            .iter()
            .filter(|&&pixel| pixel != Pixel::BLACK);
        lit.map(|pixel| (pixel.r, pixel.g, pixel.b))
            .collect::<BTreeSet<_>>()
    };
    assert_eq!(colours("[icon:heart]"), [(255, 0, 0)].into());
    assert_eq!(colours("[dim][icon:heart]"), [(128, 0, 0)].into());
}

#[test]
fn long_text_is_whole_wherever_its_scrolling_has_got_to() {
    // Each "LI " is six columns, and each line two rows.
    for (scroll, text, step) in [
        ("left", "LI ", 6),
        ("right", "LI ", 6),
        ("up", "LI\n", 2),
        ("down", "LI\n", 2),
    ] {
        let keys =
            json!({"text": text.repeat(2000), "font": "tiny", "scroll": scroll, "speed": 1000});
        let mut sign = TestSign::showing(12, 4, spec(keys));
        let expected = sign.picture(ms(10 * step));
        assert!(expected.contains('#'));
        for repeats in (10..1990).step_by(37).chain([1500, 11]) {
            assert_eq!(
                sign.picture(ms(repeats * step)),
                expected,
                "{scroll} {repeats}"
            );
        }
    }
}
