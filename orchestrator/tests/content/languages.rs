//! Scripts other than Latin, and emoji.

use serde_json::json;
use tilesign_orchestrator::canvas::Canvas;
use tilesign_orchestrator::content::SceneSpec;
use unifont_bitmap::Unifont;

use crate::fonts::{bdf, with_font};
use crate::sign::{TestSign, ms, plain, shapes, spec};

/// What lies between the dark columns of `text` on a sign of 96x16.
fn drawn(text: &str) -> Vec<String> {
    shapes(&TestSign::showing(96, 16, SceneSpec::text(text)).canvas(ms(0)))
}

/// The same for each of `letters` by itself.
fn one_by_one(letters: &str) -> Vec<String> {
    (letters.chars())
        .flat_map(|letter| drawn(&letter.to_string()))
        .collect()
}

/// Unifont's own pictures of `letters`, laid over each other.
fn unifont(letters: &str) -> Vec<String> {
    let (mut font, mut rows) = (Box::new(Unifont::open()), [0_u16; 16]);
    for letter in letters.chars() {
        let bitmap = font.load_bitmap(letter.into()).get_bytes();
        for (row, bytes) in rows.iter_mut().zip(bitmap.chunks(bitmap.len() / 16)) {
            *row |= u16::from_be_bytes([bytes[0], *bytes.get(1).unwrap_or(&0)]);
        }
    }
    let rows = rows.map(|row| format!("{row:016b}").replace('0', ".").replace('1', "#"));
    shapes(&Canvas::from_ascii(&rows.join("\n")))
}

#[test]
fn hebrew_runs_from_the_right_and_its_numbers_from_the_left() {
    assert_eq!(drawn("פתוח 9:30"), one_by_one("9:30חותפ"));
    assert_eq!(drawn("To ות (2)"), one_by_one("To(2)תו"));
    assert_eq!(drawn("ח (ו)"), one_by_one("(ו)ח"));
}

#[test]
fn an_own_font_has_hebrew_in_order_and_arabic_joined() {
    let glyphs = [
        ('א', 3, "#. ##"),
        ('ב', 2, "# #"),
        // Beh: initial, medial and final.
        ('\u{FE91}', 2, ".# ##"),
        ('\u{FE92}', 3, ".#. ###"),
        ('\u{FE90}', 3, "#.. ###"),
    ];
    let font = bdf(
        "",
        2,
        &glyphs.map(|(letter, advance, picture)| (letter.into(), advance, picture)),
    );
    let picture = |width, text| {
        let keys = format!("text = '{text}'\nfont = 'own.bdf'");
        with_font((width, 2), &keys, ("own.bdf", &font))
    };
    assert_eq!(picture(4, "אב"), "#.#. #.##");
    assert_eq!(picture(8, "ببب"), "#...#..# ########");
    assert_eq!(picture(8, "بب[red]ب"), "#...#..# ########");
}

#[test]
fn arabic_is_joined_at_every_height_that_has_it() {
    for height in [13, 16, 24, 48] {
        let parts = |text| {
            shapes(&TestSign::showing(200, height, SceneSpec::text(text)).canvas(ms(0))).len()
        };
        assert_eq!((parts("محمد"), parts("م ح م د")), (1, 4), "{height}");
    }
}

#[test]
fn text_scrolls_the_way_that_it_is_read() {
    let first_seen = |text: &str| {
        let picture = TestSign::showing(32, 16, SceneSpec::text(text.repeat(9))).picture(ms(300));
        let is_dark = |columns: std::ops::Range<usize>| {
            picture
                .split(' ')
                .all(|row| !row[columns.clone()].contains('#'))
        };
        (!is_dark(0..16), !is_dark(16..32))
    };
    assert_eq!(first_seen("פתוח "), (true, false));
    assert_eq!(first_seen("9:30 مرحبا "), (true, false));
    assert_eq!(first_seen("Open פתוח "), (false, true));
}

#[test]
fn wrapped_hebrew_begins_on_the_top_line() {
    let picture = |keys| TestSign::showing(14, 16, spec(keys)).picture(ms(0));
    assert_eq!(
        picture(json!({"text": "אב גד", "wrap": true, "font": "5x8"})),
        picture(json!({"text": "אב\nגד", "font": "5x8"}))
    );
}

#[test]
fn an_override_of_direction_is_not_obeyed() {
    assert_eq!(plain("a\u{202E}bc"), plain("abc"));
}

#[test]
fn marks_sit_on_their_letters() {
    let expected = [unifont("เ"), unifont("ปิ"), unifont("ด")].concat();
    assert_eq!(drawn("เปิด"), expected);
    // No character is a q with two dots.
    let (with_dots, without) = (drawn("q\u{308}"), drawn("q"));
    let rows = |shape: &str| shape.split(' ').count();
    assert!(
        with_dots.len() == 1 && rows(&with_dots[0]) > rows(&without[0]),
        "{with_dots:?}"
    );
}

#[test]
fn chinese_japanese_and_korean_use_all_of_sixteen_rows() {
    for text in ["警察署", "영업중", "欢迎"] {
        let expected: Vec<_> = text
            .chars()
            .flat_map(|it| unifont(&it.to_string()))
            .collect();
        assert_eq!(drawn(text), expected, "{text}");
    }
}

#[test]
fn a_letter_is_borrowed_from_any_face_before_it_is_transliterated() {
    for (font, height) in [
        ("sign", 8),
        ("sign", 16),
        ("sign", 48),
        ("9x15-bold", 16),
        ("5x8", 8),
    ] {
        let last = |text| {
            let keys = json!({"text": text, "font": font});
            shapes(&TestSign::showing(200, height, spec(keys)).canvas(ms(0))).pop()
        };
        let kazakh = last("Ашық");
        assert!(
            kazakh != last("Ашыq") && kazakh != last("Ашык"),
            "{font} {height}"
        );
    }
    let in_9x15 = |text| shapes(&TestSign::showing(9, 15, spec(text)).canvas(ms(0)));
    assert_eq!(
        in_9x15(json!({"text": "қ", "font": "9x15-bold"})),
        in_9x15(json!({"text": "қ", "font": "9x15"}))
    );
}

#[test]
fn two_lines_are_not_stacked_at_the_price_of_their_script() {
    let mut sign = TestSign::showing(96, 16, SceneSpec::text("영\n업"));
    assert_eq!(shapes(&sign.canvas(ms(500))), unifont("영"));
}

#[test]
fn an_emoji_is_a_picture_or_nothing() {
    let marked_up = |text| TestSign::showing(160, 8, SceneSpec::text(text)).picture(ms(0));
    assert_eq!(plain("I ❤️ NY"), marked_up("I [icon:heart] NY"));
    assert_eq!(plain("Alles Gute 🦒"), plain("Alles Gute"));
    assert_eq!(plain("a🇩🇪👩🏽‍🔬b 1️⃣"), plain("ab 1"));
    assert_eq!(drawn("🦒"), unifont("🦒"));
}

#[test]
#[ignore = "needs the package fonts-noto-core"]
fn devanagari_is_shaped_by_an_installed_font() {
    let picture = |text| TestSign::showing(200, 48, SceneSpec::text(text)).canvas(ms(0));
    let width = |text| {
        shapes(&picture(text))
            .iter()
            .map(|it| it.find(' ').unwrap())
            .sum::<usize>()
    };
    // Ka and ssa merge into one letter, which is hardly wider than ka.
    assert!(width("क्ष") < width("क") * 5 / 4);
    // The vowel i is typed after ra, but its stem stands before it and is the first to reach down.
    let shape = shapes(&picture("रि")).remove(0);
    let rows: Vec<_> = shape.split(' ').collect();
    let stem = rows[rows.len() - 2].find('#').unwrap();
    assert!(stem < rows[0].len() / 4, "{shape}");
    assert!(
        rows[rows.len() / 3..]
            .iter()
            .all(|row| row.as_bytes()[stem] == b'#'),
        "{shape}"
    );
}
