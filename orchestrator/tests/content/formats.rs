//! Each picture format, and files that are large.
//!
//! Pillow wrote those in `files/`, so that the encoder is not the decoder's own.

use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::json;
use tilesign_orchestrator::content::{Cue, SceneSpec};

use crate::sign::{TestSign, encode, load, ms};

const LOSSY_WEBP: &[u8] = include_bytes!("files/lossy.webp");
const APNG: &[u8] = include_bytes!("files/moving.png");

fn picture(width: u16, height: u16, file: &[u8]) -> String {
    TestSign::showing(width, height, SceneSpec::image(file.to_vec())).picture(ms(0))
}

fn refusal(file: Vec<u8>, fit: &str) -> String {
    let scene = SceneSpec {
        fit: fit.parse().ok(),
        ..SceneSpec::image(file)
    };
    let outcome = TestSign::playing(2, 2, "").apply(Cue::message(scene), ms(0));
    outcome.unwrap_err().to_string()
}

#[test]
fn netpbm_is_read_in_all_its_forms() {
    for (file, expected) in [
        (&b"P1\n# 1 is black\n3 1\n0 1 1\n"[..], "#.."),
        (b"P4 3 1\n\x60", "#.."),
        (b"P2 3 1 10\n10 5 0\n", "#+."),
        (b"P5 3 1 65535\n\xFF\xFF\x80\0\0\0", "#+."),
        (b"P3 3 1 255\n255 0 0 0 128 0 0 0 0\n", "#+."),
        (b"P6 3 1 255\n\xFF\0\0\0\x80\0\0\0\0", "#+."),
        (
            b"P7\nWIDTH 3\nHEIGHT 1\nDEPTH 1\nMAXVAL 255\nTUPLTYPE GRAYSCALE\nENDHDR\n\xFF\x80\0",
            "#+.",
        ),
    ] {
        assert_eq!(picture(3, 1, file), expected, "{:?}", &file[..2]);
    }
}

#[test]
fn a_lossy_webp_and_an_interlaced_png_are_read() {
    assert_eq!(picture(3, 1, LOSSY_WEBP), "#..");
    assert_eq!(
        picture(9, 5, include_bytes!("files/interlaced.png")),
        "#+..#.... ....+#... .#.....+# +..#..... ..#..#..+"
    );
}

/// A white square steps to the right after 50, 200 and 70 ms.
#[test]
fn an_apng_and_a_webp_move_at_their_own_timing() {
    for file in [APNG, include_bytes!("files/moving.webp")] {
        let mut sign = TestSign::showing(3, 1, SceneSpec::image(file.to_vec()));
        let pictures = [49, 50, 249, 250, 319, 320].map(|time| sign.picture(ms(time)));
        assert_eq!(pictures, ["#..", ".#.", ".#.", "..#", "..#", "#.."]);
    }
}

#[test]
fn an_apng_that_cannot_move_stands_still_with_a_warning() {
    let cut_short = &APNG[..APNG.len() - 40];
    assert_eq!(picture(3, 1, cut_short), "#..");
    let layout = load("[[scene]]\nimage = 'a.png'", &[("a.png", cut_short)]).unwrap();
    assert!(layout.warnings[0].message.contains("stands still"));
}

/// A progressive JPEG of 50 megapixels, white in its upper half and mid grey in its lower.
fn huge_jpeg() -> Vec<u8> {
    let (width, height) = (8000_u16, 6256_u16);
    let mut file = [
        &b"\xFF\xD8\xFF\xDB\0\x43\0"[..],
        &[8; 64],
        b"\xFF\xC2\0\x0B\x08",
    ]
    .concat();
    file.extend([height, width].map(u16::to_be_bytes).concat());
    // The code 0 is no change from the block before, and 10 a change of 7 bits.
    file.extend(b"\x01\x01\x11\0\xFF\xC4\0\x15\0\x01\x01");
    file.extend([0; 15]);
    file.extend(b"\x07\xFF\xDA\0\x08\x01\x01\0\0\0\0");
    let half_in_bytes = usize::from(width / 8) * usize::from(height / 8) / 2 / 8;
    for change in [[0b1011_1111, 0b1000_0000], [0b1000_0000, 0]] {
        file.extend(change);
        file.extend(vec![0; half_in_bytes - 1]);
    }
    file.extend(b"\xFF\xD9");
    file
}

#[test]
fn a_jpeg_of_50_megapixels_is_shown() {
    assert_eq!(picture(3, 2, &huge_jpeg()), "### +++");
}

#[test]
fn a_png_of_50_megapixels_is_shown() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 8000, 6250);
    encoder.set_depth(png::BitDepth::One);
    encoder.set_compression(png::Compression::Fastest);
    let mut rows = vec![0; 1000 * 6250];
    rows[..1000 * 3125].fill(0xFF);
    (encoder.write_header().unwrap().write_image_data(&rows)).unwrap();
    assert_eq!(picture(3, 2, &file), "### ...");
}

#[test]
fn the_middle_of_a_large_png_is_shown_pixel_for_pixel() {
    let level = |x, y| [0, 128, 255][(x + 2 * y) as usize % 3];
    let image = RgbaImage::from_fn(303, 302, |x, y| Rgba([level(x, y), 0, 0, 255]));
    let mut sign = TestSign::playing(3, 2, "");
    sign.show(encode(&image, ImageFormat::Png), json!({"fit": "center"}));
    assert_eq!(sign.picture(ms(0)), ".+# #.+");
}

#[test]
fn what_cannot_fit_in_memory_is_refused_from_its_header_with_a_remedy() {
    let mut webp = LOSSY_WEBP.to_vec();
    webp[26..30].copy_from_slice(&[7000_u16.to_le_bytes(); 2].concat());
    for refusal in [refusal(webp, "fit"), refusal(huge_jpeg(), "center")] {
        assert!(
            refusal.contains("limit of 96 MiB: scale it down"),
            "{refusal}"
        );
    }
}

#[test]
fn a_webp_frame_may_not_be_larger_than_its_picture() {
    let mut file = include_bytes!("files/moving.webp").to_vec();
    let signature = file
        .windows(3)
        .rposition(|it| it == b"\x9D\x01\x2A")
        .unwrap();
    file[signature + 3..][..4].copy_from_slice(&[16_000_u16.to_le_bytes(); 2].concat());
    assert!(refusal(file, "fit").contains("larger than the picture"));
}
