//! Picture files, from their bytes to the LEDs.

use image::codecs::jpeg::JpegEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};
use tilesign_orchestrator::canvas::{Canvas, Depth, Pixel, Point};
use tilesign_orchestrator::content::{Cue, SceneSpec, TimeOrigin};

use crate::sign::{TestSign, encode, ms, programme, spec, surface};

fn drawn(ascii: &str) -> RgbaImage {
    let canvas = Canvas::from_ascii(ascii);
    let size = canvas.size();
    RgbaImage::from_fn(size.width.into(), size.height.into(), |x, y| {
        let pixel = canvas.get(Point::new(x.try_into().unwrap(), y.try_into().unwrap()));
        Rgba([pixel.r, pixel.g, pixel.b, 255])
    })
}

fn scene(image: &RgbaImage, keys: Value) -> SceneSpec {
    SceneSpec {
        image: Some(encode(image, ImageFormat::Png).into()),
        ..spec(keys)
    }
}

fn on_board(depth: Depth, image: &RgbaImage, keys: Value) -> Canvas {
    let [width, height] = [image.width(), image.height()].map(|side| side.try_into().unwrap());
    let mut sign = TestSign::on(
        surface(width, height, depth),
        programme(""),
        TimeOrigin::Epoch,
    );
    sign.apply(Cue::message(scene(image, keys)), ms(0)).unwrap();
    sign.canvas(ms(0))
}

/// A GIF whose frames are each one white pixel: its x, its disposal and its delay in 10 ms.
pub(crate) fn gif(width: u16, height: u16, frames: &[(u8, u8, u8)]) -> Vec<u8> {
    let mut file = [&b"GIF89a"[..], &width.to_le_bytes(), &height.to_le_bytes()].concat();
    file.extend([0x80, 0, 0, 0, 0, 0, 255, 255, 255]);
    for &(x, disposal, delay) in frames {
        file.extend([0x21, 0xF9, 4, disposal << 2, delay, 0, 0, 0]);
        file.extend([0x2C, x, 0, 0, 0, 1, 0, 1, 0, 0, 2, 2, 0x4C, 0x01, 0]);
    }
    file.push(0x3B);
    file
}

#[test]
fn an_image_of_the_canvas_size_is_shown_pixel_for_pixel() {
    for format in [
        ImageFormat::Png,
        ImageFormat::Bmp,
        ImageFormat::Gif,
        ImageFormat::WebP,
    ] {
        let file = encode(&drawn("#+.. .#+# ...+"), format);
        let picture = TestSign::showing(4, 3, SceneSpec::image(file)).picture(ms(0));
        assert_eq!(picture, "#+.. .#+# ...+", "{format:?}");
    }
}

#[test]
fn fit_fill_and_centre() {
    let image = drawn("#+ ..");
    let placed = |width, height, fit| {
        TestSign::showing(width, height, scene(&image, json!({"fit": fit}))).picture(ms(0))
    };
    assert_eq!(placed(6, 4, "fit"), ".##++. .##++. ...... ......");
    assert_eq!(placed(4, 2, "fill"), "##++ ....");
    assert_eq!(placed(4, 4, "centre"), ".... .#+. .... ....");
    let shrunk = TestSign::showing(2, 1, scene(&drawn("###. ##.#"), json!({}))).picture(ms(0));
    assert_eq!(shrunk, "#+");
}

#[test]
fn a_photograph_is_turned_as_its_exif_says() {
    // The stored picture is lit in its top left quarter and dim in its top right.
    let stored: Vec<u8> = (0..256)
        .map(|at| [255, 128, 0, 0][at / 128 * 2 + at % 16 / 8])
        .collect();
    let upright = [
        "#+ ..", "+# ..", ".. +#", ".. #+", "#. +.", ".# .+", ".+ .#", "+. #.",
    ];
    for (orientation, expected) in (1..).zip(upright) {
        let mut exif = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0".to_vec();
        exif.extend([orientation, 0, 0, 0, 0, 0, 0, 0]);
        let mut file = Vec::new();
        let mut encoder = JpegEncoder::new_with_quality(&mut file, 95);
        encoder.set_exif_metadata(exif).unwrap();
        encoder
            .write_image(&stored, 16, 16, ExtendedColorType::L8)
            .unwrap();
        let picture = TestSign::showing(2, 2, SceneSpec::image(file)).picture(ms(0));
        assert_eq!(picture, expected, "orientation {orientation}");
    }
}

/// Transparent areas that light up.
#[test]
fn transparency_shows_the_background() {
    let image = RgbaImage::from_fn(3, 1, |x, _| {
        Rgba([255, 255, 255, [0, 128, 255][x as usize]])
    });
    assert_eq!(
        on_board(Depth::ThreeLevels, &image, json!({})).to_ascii(),
        ".+#\n"
    );
    let on_red = on_board(Depth::Rgb888, &image, json!({"background": "red"}));
    assert_eq!(
        on_red.pixels(),
        [
            Pixel::rgb(255, 0, 0),
            Pixel::rgb(255, 128, 128),
            Pixel::WHITE
        ]
    );
}

/// GIFs that leave trails.
#[test]
fn a_gif_keeps_its_timing_and_disposes_of_its_frames() {
    let (keep, clear, restore) = (1, 2, 3);
    let file = gif(
        4,
        1,
        &[(0, keep, 5), (1, clear, 0), (2, restore, 20), (3, keep, 5)],
    );
    let mut sign = TestSign::showing(4, 1, SceneSpec::image(file));
    let pictures = [49, 50, 149, 150, 350, 400].map(|time| sign.picture(ms(time)));
    assert_eq!(pictures, ["#...", "##..", "##..", "#.#.", "#..#", "#..."]);
}

#[test]
fn a_gradient_is_dithered_and_keeps_its_brightness() {
    let level = |x| u8::try_from(x / 8 * 17).unwrap();
    let image = RgbaImage::from_fn(128, 8, |x, _| Rgba([level(x), level(x), level(x), 255]));
    for depth in [Depth::Mono, Depth::ThreeLevels, Depth::RedGreen] {
        let canvas = on_board(depth, &image, json!({}));
        for step in 0..16 {
            let block = (0..8).flat_map(|y| &canvas.row(y)[step * 8..][..8]);
            let mean = block.map(|pixel| usize::from(pixel.r)).sum::<usize>() / 64;
            assert!(
                mean.abs_diff(step * 17) <= 9,
                "{depth:?}: {mean} at step {step}"
            );
        }
    }
}

#[test]
fn flat_colours_are_not_speckled() {
    let colours = [
        [255, 0, 0, 255],
        [0, 0, 255, 255],
        [200, 50, 50, 255],
        [255, 128, 0, 255],
    ];
    let flag = RgbaImage::from_fn(32, 8, |x, _| Rgba(colours[x as usize / 8]));
    for depth in [Depth::Mono, Depth::ThreeLevels] {
        let canvas = on_board(depth, &flag, json!({}));
        assert!(
            canvas.pixels().iter().all(|&pixel| pixel == Pixel::WHITE),
            "{depth:?}"
        );
    }
    let exact = drawn(&"########++++++++........ ".repeat(8));
    let forced = on_board(Depth::ThreeLevels, &exact, json!({"dither": true}));
    assert_eq!(forced.to_ascii(), "########++++++++........\n".repeat(8));
}

#[test]
fn a_picture_can_scroll_blink_or_be_an_icon() {
    let image = drawn("#+ +.");
    let mut moving = TestSign::showing(3, 2, scene(&image, json!({"scroll": "left", "speed": 1})));
    assert_eq!(moving.picture(ms(1000)), ".#+ .+.");
    let mut blinking = TestSign::showing(2, 2, scene(&image, json!({"blink": true})));
    assert_eq!(blinking.picture(ms(0)), "** *.");
    let mut icon = TestSign::showing(
        5,
        2,
        scene(&image, json!({"text": "LL", "font": "tiny", "speed": 1})),
    );
    assert_eq!(icon.picture(ms(2000)), "#+... +..#.");
}

#[test]
fn oversized_pictures_are_refused_by_name_of_the_limit() {
    let mut huge_bmp = encode(&drawn("#"), ImageFormat::Bmp);
    huge_bmp[18..26].copy_from_slice(&[9000_u32.to_le_bytes(); 2].concat());
    for (file, reason) in [
        (
            b"<svg/>".to_vec(),
            "not a PNG, JPEG, GIF, WebP, BMP or Netpbm",
        ),
        (vec![0; (16 << 20) + 1], "16 MiB"),
        (huge_bmp, "64 megapixels"),
        (gif(65_535, 65_535, &[(0, 1, 5)]), "4 megapixels"),
        (gif(1, 1, &[(0, 1, 5); 2001]), "2000 frames"),
    ] {
        let refusal =
            TestSign::playing(2, 2, "").apply(Cue::message(SceneSpec::image(file)), ms(0));
        assert!(
            refusal.unwrap_err().to_string().contains(reason),
            "{reason}"
        );
    }
    let wall =
        TestSign::playing(4096, 4096, "").apply(Cue::message(scene(&drawn("#"), json!({}))), ms(0));
    assert!(wall.unwrap_err().to_string().contains("32 MiB"));
}
