//! Letters, fonts, markup and lines.

use serde_json::{Value, json};
use tilesign_orchestrator::canvas::{Canvas, Depth, Pixel, Point};
use tilesign_orchestrator::content::{Cue, SceneSpec, TimeOrigin};

use crate::sign::{TestSign, ms, plain, programme, spec, surface};

fn tiny(width: u16, height: u16, mut keys: Value) -> String {
    keys["font"] = "tiny".into();
    TestSign::showing(width, height, spec(keys)).picture(ms(0))
}

fn marked_up(text: &str) -> String {
    TestSign::showing(160, 8, SceneSpec::text(text)).picture(ms(0))
}

fn lit_rows(canvas: &Canvas) -> usize {
    canvas
        .to_ascii()
        .lines()
        .filter(|row| row.contains('#'))
        .count()
}

#[test]
fn letters_are_spaced_by_their_ink() {
    let expected = "
        ..........
        .#..#..#..
        .#..#.....
        .####.##..
        .#..#..#..
        .#..#..#..
        .#..#.###.
        ..........";
    let canvas = TestSign::showing(10, 8, spec(json!({"text": "Hi", "font": "5x8"}))).canvas(ms(0));
    assert_eq!(canvas.to_ascii(), Canvas::from_ascii(expected).to_ascii());
}

#[test]
fn an_accent_looks_the_same_however_it_is_encoded() {
    assert_eq!(plain("Cafe\u{301} A\u{30A}"), plain("Café Å"));
    assert_ne!(plain("é"), plain("e"));
}

/// The news ticker that crashes on a curly quote or a dash.
#[test]
fn common_scripts_and_punctuation_have_glyphs_of_their_own() {
    let replacement = plain("\u{E000}");
    for letter in "łőΩλЖя“”‘’—…€→こカ東欢國".chars() {
        let picture = plain(&letter.to_string());
        assert!(picture.contains('#') && picture != replacement, "{letter}");
        if letter.is_alphabetic() {
            assert_ne!(
                picture,
                plain(deunicode::deunicode_char(letter).unwrap()),
                "{letter}"
            );
        }
    }
}

#[test]
fn ideographs_are_whole_at_seven_and_eight_pixels() {
    for height in [7, 8] {
        let canvas = TestSign::showing(16, height, SceneSpec::text("東京")).canvas(ms(0));
        assert_eq!(lit_rows(&canvas), 7);
    }
}

#[test]
fn what_has_no_glyph_is_transliterated_and_else_boxed() {
    assert_eq!(plain("한"), plain("han"));
    assert_eq!(plain("a\u{200D}\u{FE0F}b\tc"), plain("ab c"));
    let boxed =
        TestSign::showing(4, 8, spec(json!({"text": "\u{E000}", "font": "5x8"}))).picture(ms(0));
    assert_eq!(boxed, ".... #### #..# #..# #..# #..# #### ....");
    assert_eq!(plain("\u{1B}"), plain("\u{E000}"));
}

#[test]
fn text_shrinks_to_half_the_height_to_stand_still_and_no_further() {
    let mut clock = TestSign::showing(32, 16, SceneSpec::text("12:34"));
    assert_eq!(clock.picture(ms(0)), clock.picture(ms(700)));
    let mut ticker = TestSign::showing(32, 16, SceneSpec::text("HHHHHHHHHHHH"));
    assert_eq!(lit_rows(&ticker.canvas(ms(700))), 12);
}

#[test]
fn on_a_tall_sign_text_stands_still_at_any_legible_size() {
    let mut sign = TestSign::showing(128, 48, SceneSpec::text("Platform 4"));
    assert!(sign.picture(ms(0)).contains('#'));
    assert_eq!(sign.picture(ms(0)), sign.picture(ms(700)));
}

#[test]
fn an_own_font_is_drawn_as_designed_and_can_be_enlarged() {
    assert_eq!(tiny(5, 2, json!({"text": "L I"})), "#...# ##..#");
    let mut doubled = TestSign::showing(4, 4, spec(json!({"text": "L", "font": "tiny@2"})));
    assert_eq!(doubled.picture(ms(0)), "##.. ##.. #### ####");
}

#[test]
fn alignment_places_each_line() {
    let place = |align, valign| tiny(4, 4, json!({"text": "L", "align": align, "valign": valign}));
    assert_eq!(place("left", "top"), "#... ##.. .... ....");
    assert_eq!(place("centre", "middle"), ".... .#.. .##. ....");
    assert_eq!(place("right", "bottom"), ".... .... ..#. ..##");
    let two_lines = tiny(4, 4, json!({"text": "LI\nI\n", "align": "right"}));
    assert_eq!(two_lines, "#..# ##.# ...# ...#");
}

#[test]
fn wrapping_breaks_between_words_and_inside_only_those_too_long() {
    let wrapped = |text| tiny(5, 4, json!({"text": text, "wrap": true, "align": "left"}));
    assert_eq!(wrapped("I LL"), "#.... #.... #..#. ##.##");
    assert_eq!(wrapped("LLLI"), "#..#. ##.## #..#. ##.#.");
}

#[test]
fn words_inside_a_line_can_be_dim_or_blink() {
    let marked = tiny(7, 2, json!({"text": "I[dim]I[/][blink]I[/blink]I"}));
    assert_eq!(marked, "#.+.*.# #.+.*.#");
    assert_eq!(tiny(2, 2, json!({"text": "L", "blink": true})), "*. **");
}

#[test]
fn colours_nest_and_stay_readable_on_one_colour_boards() {
    let keys = json!({"text": "I[#00ff00]I[dim]I[/][/]I", "font": "tiny", "color": "red", "background": "blue"});
    let row = |depth| {
        let mut sign = TestSign::on(surface(7, 2, depth), programme(""), TimeOrigin::Epoch);
        sign.apply(Cue::message(spec(keys.clone())), ms(0)).unwrap();
        let canvas = sign.canvas(ms(0));
        [0, 1, 2, 4, 6].map(|x| canvas.get(Point::new(x, 0)))
    };
    let (red, blue, on) = (Pixel::rgb(255, 0, 0), Pixel::rgb(0, 0, 255), Pixel::WHITE);
    assert_eq!(
        row(Depth::Rgb888),
        [red, blue, Pixel::rgb(0, 255, 0), Pixel::rgb(0, 128, 0), red]
    );
    assert_eq!(row(Depth::Mono), [on, Pixel::BLACK, on, on, on]);
}

#[test]
fn stray_brackets_and_braces_are_text() {
    for text in [
        "[sic] [/] [#123]",
        "[Green] a[",
        "{ } {} {a b} }{",
        r#"{"a":{"b":1}}"#,
        "{time:%!}",
    ] {
        assert_eq!(marked_up(text), plain(text), "{text}");
    }
    assert_eq!(marked_up("[[red]] {{name}}"), plain("[red] {name}"));
}

#[test]
fn text_over_the_limit_is_refused() {
    let mut sign = TestSign::playing(16, 8, "");
    let refusal = sign.apply(
        Cue::message(SceneSpec::text("x".repeat((128 << 10) + 1))),
        ms(0),
    );
    assert!(refusal.unwrap_err().to_string().contains("128 KiB"));
}
