//! What release 0.1.0 drew. `files/release-0.1.0.png` holds its `preview` of each scene in
//! `files/release-0.1.0.json`, one below the other. All of them stood still.

use serde_json::{Value, json};
use tilesign_orchestrator::canvas::{Canvas, Pixel, Point, Size};

use crate::sign::{TestSign, ms, spec};

fn released() -> Vec<(Value, Canvas)> {
    let scenes = include_str!("files/release-0.1.0.json");
    let scenes: Vec<(u16, u16, Value)> = serde_json::from_str(scenes).unwrap();
    let pictures = image::load_from_memory(include_bytes!("files/release-0.1.0.png"));
    let (pictures, mut top) = (pictures.unwrap().into_luma8(), 0);
    let cut_out = |(width, height, keys)| {
        let mut canvas = Canvas::new(Size::new(width, height));
        for point in canvas.size().points() {
            let level = pictures.get_pixel(point.x.into(), (top + point.y).into())[0];
            canvas.set(Point::new(point.x, point.y), Pixel::grey(level));
        }
        top += height;
        (keys, canvas)
    };
    scenes.into_iter().map(cut_out).collect()
}

fn stands_still(size: Size, keys: &Value) -> bool {
    let mut sign = TestSign::showing(size.width, size.height, spec(keys.clone()));
    let first = sign.picture(ms(0));
    first.contains('#') && first == sign.picture(ms(100))
}

#[test]
fn the_released_fonts_keep_their_pixels_and_fixed_is_the_released_default() {
    for (mut keys, expected) in released() {
        if keys["font"].is_null() {
            keys["font"] = "fixed".into();
        }
        let size = expected.size();
        let drawn = TestSign::showing(size.width, size.height, spec(keys.clone())).canvas(ms(0));
        assert_eq!(drawn.to_ascii(), expected.to_ascii(), "{keys}");
    }
}

#[test]
fn text_that_stood_still_still_does() {
    for (keys, picture) in released() {
        assert!(stands_still(picture.size(), &keys), "{keys}");
    }
}

#[test]
fn it_stands_still_in_the_narrowest_zone_that_the_fixed_fonts_need() {
    for text in ["WWW.mum", "É 1:05", "Щука…", "東京駅", "Gate 4\nÅre"] {
        for height in [6, 7, 8, 11, 14, 16, 24, 32] {
            let is_still = |width, font| {
                stands_still(
                    Size::new(width, height),
                    &json!({"text": text, "font": font}),
                )
            };
            let widths: Vec<u16> = (8..120).collect();
            let narrowest = widths.partition_point(|&width| !is_still(width, "fixed"));
            // Two lines roll on a low sign, however wide it is.
            if let Some(&width) = widths.get(narrowest) {
                assert!(is_still(width, "sign"), "{text} on {width}x{height}");
            }
        }
    }
}
