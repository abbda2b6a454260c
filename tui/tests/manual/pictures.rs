//! Draws the manual's pictures, and compares them with those in `docs/images`.
//!
//! `cargo xtask pictures` runs these tests with [`UPDATE`] set, which rewrites what differs.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use image::RgbImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};

use crate::files::{find, repository};
use crate::{icons, specimens, wiring};

const UPDATE: &str = "TILESIGN_UPDATE_PICTURES";
/// A Monday morning, when no example is asleep.
const DATE: &str = "2027-03-01 09:41";

/// The flags that catch an example at a moment when it can be read.
fn preview_flags(example: &str) -> &'static [&'static str] {
    match example {
        "concourse" => &["--at=4700ms"],
        "demo" => &["--at=3s", "--scale=6"],
        "departures" => &[
            "--at=4500ms",
            "--value=first=09:45 Leeds",
            "--value=first.status=On time",
            "--value=second=09:58 Manchester",
            "--value=second.status=Delayed",
            "--value=calling=Calling at Wakefield only",
        ],
        "lobby" => &["--at=2s", "--scale=6"],
        "mixed" => &["--at=4200ms", "--scale=4"],
        "oled-wall" => &["--scale=2"],
        "one-tile" => &["--at=450ms"],
        _ => &["--at=2s"],
    }
}

fn preview(layout: &Path, flags: &[&str]) -> RgbImage {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("preview.png");
    let output = Command::new(env!("CARGO_BIN_EXE_tilesign"))
        .env_clear()
        .env("TZ", "UTC")
        .args(["preview", "--date", DATE, "--output"])
        .args([&file, layout])
        .args(flags)
        .output()
        .unwrap();
    // A dark preview succeeds, but with a warning.
    let is_clean = output.status.success() && output.stderr.is_empty();
    assert!(is_clean, "{}: {output:?}", layout.display());
    image::open(file).unwrap().into_rgb8()
}

/// `preview` compresses for speed, which gives files many times larger than these.
fn small_png(picture: &RgbImage) -> Vec<u8> {
    let mut bytes = Vec::new();
    let encoder =
        PngEncoder::new_with_quality(&mut bytes, CompressionType::Best, FilterType::NoFilter);
    picture.write_with_encoder(encoder).unwrap();
    bytes
}

fn update_or_fail(file: &Path, contents: &[u8]) {
    assert!(
        env::var_os(UPDATE).is_some(),
        "{} is missing or out of date: run `cargo xtask pictures`",
        file.display()
    );
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(file, contents).unwrap();
}

/// Compares pixels, because the bytes change with the compressor's version.
fn check_preview(file: &Path, drawn: &RgbImage) {
    if !image::open(file).is_ok_and(|saved| saved.into_rgb8() == *drawn) {
        update_or_fail(file, &small_png(drawn));
    }
}

#[test]
fn every_example_has_a_current_preview_in_the_gallery() {
    let docs = repository().join("docs");
    let gallery = fs::read_to_string(docs.join("examples.md")).unwrap();
    for layout in find(&repository().join("layouts"), "toml") {
        let name = layout.file_stem().unwrap().to_str().unwrap();
        let link = format!("images/examples/{name}.png");
        check_preview(&docs.join(&link), &preview(&layout, preview_flags(name)));
        assert!(gallery.contains(&link), "add {link} to docs/examples.md");
    }
}

#[test]
fn the_specimens_of_fonts_are_current() {
    let folder = tempfile::tempdir().unwrap();
    let layout = folder.path().join("specimen.toml");
    for (name, text) in specimens::layouts() {
        fs::write(&layout, text).unwrap();
        let file = repository().join(format!("docs/images/fonts/{name}.png"));
        check_preview(&file, &preview(&layout, &["--scale=4"]));
    }
}

#[test]
fn the_drawings_are_current() {
    for (name, drawn) in [("wiring.svg", wiring::draw()), ("icons.svg", icons::draw())] {
        let file = repository().join("docs/images").join(name);
        if !fs::read_to_string(&file).is_ok_and(|saved| saved == drawn) {
            update_or_fail(&file, drawn.as_bytes());
        }
    }
}
