//! Logos on boards that show their colours alike.

use image::imageops::{FilterType, resize};
use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};
use tilesign_orchestrator::canvas::{Canvas, Depth, Pixel, Point, Rect, Size};
use tilesign_orchestrator::content::{Surface, TimeOrigin};

use crate::sign::{TestSign, encode, load, ms, programme, surface};

const ONE_COLOUR: [Depth; 3] = [Depth::Mono, Depth::ThreeLevels, Depth::Grey];

/// A letter of the drawing becomes 8x8 pixels.
fn logo(drawing: &str, ground: char) -> RgbaImage {
    let rows: Vec<_> = drawing.split(' ').map(str::as_bytes).collect();
    let side = |cells: usize| u32::try_from(8 * cells).unwrap();
    RgbaImage::from_fn(side(rows[0].len()), side(rows.len()), |x, y| {
        let letter = char::from(rows[y as usize / 8][x as usize / 8]);
        Rgba(match if letter == '.' { ground } else { letter } {
            'W' => [255, 255, 255, 255],
            'K' => [0, 0, 0, 255],
            'C' => [32, 32, 32, 255],
            'O' => [240, 112, 0, 255],
            'R' => [255, 0, 0, 255],
            'Y' => [255, 220, 0, 255],
            'B' => [0, 0, 255, 255],
            'N' => [0, 20, 56, 255],
            'L' => [215, 215, 215, 255],
            // Transparent, and white beneath that, as some editors leave it.
            _ => [255, 255, 255, 0],
        })
    })
}

fn shown(depth: Depth, image: &RgbaImage, format: ImageFormat, keys: Value) -> Canvas {
    let [width, height] =
        [image.width(), image.height()].map(|side| (side / 8).try_into().unwrap());
    let surface = surface(width, height, depth);
    let mut sign = TestSign::on(surface, programme(""), TimeOrigin::Epoch);
    sign.show(encode(image, format), keys);
    sign.canvas(ms(0))
}

fn ascii(canvas: &Canvas) -> String {
    canvas.to_ascii().trim_end().replace('\n', " ")
}

fn lit(depth: Depth, drawing: &str, ground: char, keys: Value) -> String {
    ascii(&shown(
        depth,
        &logo(drawing, ground),
        ImageFormat::Png,
        keys,
    ))
}

const FLAG: &str = "..... .xxx. .xx.. .x... .....";
const LIT_FLAG: &str = "..... .###. .##.. .#... .....";
const DARK_FLAG: &str = "##### #...# #..## #.### #####";

fn flag(ink: &str) -> String {
    FLAG.replace('x', ink)
}

#[test]
fn a_logo_that_a_board_would_lose_is_lit_on_a_dark_ground() {
    let pairs = [
        "OW", "RW", "YW", "BW", "LW", "WR", "YB", "C_", "K_", "N_", "NK",
    ];
    for depth in ONE_COLOUR {
        // A grey board shows a dark shade on black as it is.
        for pair in pairs
            .iter()
            .filter(|it| depth != Depth::Grey || !["NK", "LW"].contains(it))
        {
            let ground = pair.chars().last().unwrap();
            let picture = lit(depth, &flag(&pair[..1]), ground, json!({}));
            assert_eq!(picture, LIT_FLAG, "{pair} on {depth:?}");
        }
    }
}

#[test]
fn so_is_one_with_soft_edges_or_jpeg_noise() {
    let sharp = logo(&flag("O"), 'W');
    let soft = resize(
        &resize(&sharp, 80, 80, FilterType::Triangle),
        40,
        40,
        FilterType::Triangle,
    );
    for (image, format) in [(&soft, ImageFormat::Png), (&sharp, ImageFormat::Jpeg)] {
        assert_eq!(
            ascii(&shown(Depth::Mono, image, format, json!({}))),
            LIT_FLAG
        );
    }
}

#[test]
fn every_colour_of_a_logo_shows_and_one_within_another_is_a_hole() {
    for depth in ONE_COLOUR {
        let two_inks = lit(depth, "...... .O.KK. .O.K.. ......", 'W', json!({}));
        assert_eq!(two_inks, "...... .#.##. .#.#.. ......", "{depth:?}");
        for ground in ['W', 'K', '_'] {
            let badge = "...... .RRRR. .RWWR. .RRRR. ......";
            let expected = "...... .####. .#..#. .####. ......";
            assert_eq!(
                lit(depth, badge, ground, json!({})),
                expected,
                "{depth:?} {ground}"
            );
        }
    }
}

#[test]
fn a_picture_whose_shape_shows_is_left_alone() {
    for (drawing, ground, expected) in [
        (&*flag("K"), 'W', DARK_FLAG),
        (&flag("W"), 'K', LIT_FLAG),
        (&flag("R"), '_', LIT_FLAG),
        // Stripes, and a black outline.
        ("..... .RYB. .RYB. .....", 'K', "..... .###. .###. ....."),
        (
            ".KKKK. .KYYK. .KYYK. .KKKK.",
            '_',
            "...... ..##.. ..##.. ......",
        ),
    ] {
        for depth in ONE_COLOUR {
            assert_eq!(
                lit(depth, drawing, ground, json!({})),
                expected,
                "{drawing}"
            );
        }
    }
}

#[test]
fn each_board_of_a_mixed_wall_gets_what_suits_it() {
    let half = |x| Rect::new(Point::new(x, 0), Size::new(2, 3));
    let tiles = vec![(half(0), Depth::Mono), (half(2), Depth::Rgb888)];
    let surface = Surface::new(Size::new(4, 3), tiles);
    let mut sign = TestSign::on(surface.into(), programme(""), TimeOrigin::Epoch);
    sign.show(
        encode(&logo(".... .OO. ....", 'W'), ImageFormat::Png),
        json!({}),
    );
    let orange = Pixel::rgb(240, 112, 0);
    assert_eq!(
        sign.canvas(ms(0)).row(1),
        [Pixel::BLACK, Pixel::WHITE, orange, Pixel::WHITE]
    );
}

#[test]
fn a_colour_board_lights_a_logo_only_if_none_of_it_would_show() {
    for depth in [Depth::RedGreen, Depth::Rgb444, Depth::Rgb888] {
        assert_eq!(
            lit(depth, &flag("K"), '_', json!({})),
            LIT_FLAG,
            "{depth:?}"
        );
    }
    let red_and_black = shown(
        Depth::Rgb888,
        &logo(".R.K.", '_'),
        ImageFormat::Png,
        json!({}),
    );
    assert_eq!(red_and_black.pixels()[1], Pixel::rgb(255, 0, 0));
}

#[test]
fn a_logo_is_dark_on_a_lit_scene() {
    let picture = lit(Depth::Mono, &flag("O"), '_', json!({"background": "white"}));
    assert_eq!(picture, DARK_FLAG);
}

#[test]
fn invert_and_threshold_overrule_the_choice() {
    // Orange has a luma of 137.
    for (ink, keys, expected) in [
        ("K", json!({"invert": true}), LIT_FLAG),
        ("O", json!({"invert": true}), DARK_FLAG),
        ("O", json!({"threshold": 138}), DARK_FLAG),
        ("O", json!({"threshold": "75%", "invert": true}), LIT_FLAG),
        (
            "O",
            json!({"threshold": 137}),
            "##### ##### ##### ##### #####",
        ),
    ] {
        for depth in ONE_COLOUR {
            assert_eq!(
                lit(depth, &flag(ink), 'W', keys.clone()),
                expected,
                "{keys}"
            );
        }
    }
    let on_rgb = |keys| shown(Depth::Rgb888, &logo("OB", 'K'), ImageFormat::Png, keys);
    let negative = [Pixel::rgb(15, 143, 255), Pixel::rgb(255, 255, 0)];
    assert_eq!(on_rgb(json!({"invert": true})).pixels(), negative);
    assert_eq!(
        on_rgb(json!({"threshold": 100})).pixels(),
        [Pixel::rgb(240, 112, 0), Pixel::BLACK]
    );
}

#[test]
fn a_layout_takes_invert_and_threshold() {
    let file = encode(&logo("O. O. .. ..", 'W'), ImageFormat::Png);
    let scene = "[[scene]]\nimage = 'a.png'\nalign = 'left'\nthreshold = 200\ninvert = true";
    let layout = load(scene, &[("a.png", &file)]).unwrap();
    let mut sign = TestSign::on(layout.surface().into(), layout.programme, TimeOrigin::Epoch);
    let picture = sign.picture(ms(0));
    let starts: Vec<_> = picture.split(' ').map(|row| &row[..4]).collect();
    assert_eq!(starts, [["##.."; 4], ["...."; 4]].concat());
}

#[test]
fn every_frame_of_a_moving_logo_is_treated_alike() {
    let mut file = Vec::new();
    let frames = ["... ... ...", "... .O. ...", "... .B. ..."];
    let frames = frames.map(|drawing| image::Frame::new(logo(drawing, 'W')));
    (image::codecs::gif::GifEncoder::new(&mut file).encode_frames(frames)).unwrap();
    let mut sign = TestSign::playing(3, 3, "");
    sign.show(file, json!({}));
    let pictures = [0, 100, 200].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, ["... ... ...", "... .#. ...", "... .#. ..."]);
}

#[test]
fn a_logo_of_hairlines_still_shows_on_a_board_without_shades() {
    let colour = |x| {
        if x == 12 {
            [240, 112, 0, 255]
        } else {
            [255; 4]
        }
    };
    let line = RgbaImage::from_fn(24, 8, |x, _| Rgba(colour(x)));
    assert_eq!(
        ascii(&shown(Depth::Mono, &line, ImageFormat::Png, json!({}))),
        ".#."
    );
}

#[test]
fn soft_edges_do_not_get_a_dark_ink_dithered() {
    // Green bars on black, whose edges fade by a different step in each row.
    let bars = RgbaImage::from_fn(64, 64, |x, y| {
        let green = match x % 16 {
            _ if !(8..56).contains(&y) => 0,
            4 | 7 => u8::try_from(8 + 3 * y).unwrap().min(160),
            5 | 6 => 160,
            _ => 0,
        };
        Rgba([0, green, 0, 255])
    });
    let mut sign = TestSign::on(
        surface(64, 64, Depth::Mono),
        programme(""),
        TimeOrigin::Epoch,
    );
    sign.show(encode(&bars, ImageFormat::Png), json!({}));
    let canvas = sign.canvas(ms(0));
    assert!((8..56).all(|y| canvas.row(y)[5..7] == [Pixel::WHITE; 2]));
}
