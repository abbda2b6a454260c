//! Content as a layout file gives it.

use image::{ImageFormat, Rgba, RgbaImage};
use tilesign_orchestrator::canvas::Depth;
use tilesign_orchestrator::content::TimeOrigin;

use crate::sign::{TestSign, encode, load, ms, plain, surface};

#[test]
fn a_layout_with_no_scenes_shows_the_name() {
    assert_eq!(
        TestSign::playing(160, 8, "").picture(ms(0)),
        plain("tilesign")
    );
}

#[test]
fn pictures_and_fonts_are_found_beside_the_layout_and_recorded() {
    let logo = encode(
        &RgbaImage::from_pixel(1, 1, Rgba([128, 128, 128, 255])),
        ImageFormat::Png,
    );
    let content = "zone.z = { size = [5, 2] }\n\
                   scene = [{ zone = 'z', image = 'logo.png', text = 'L', font = 'tiny.bdf' }]";
    let programme = load(content, &[("logo.png", &logo)]).unwrap().programme;
    let names: Vec<_> = (programme.files().iter())
        .map(|path| path.file_name().unwrap())
        .collect();
    assert_eq!(names, ["logo.png", "tiny.bdf"]);
    let mut sign = TestSign::on(
        surface(5, 2, Depth::ThreeLevels),
        programme,
        TimeOrigin::Epoch,
    );
    assert_eq!(sign.picture(ms(0)), "++.#. ++.##");
}

#[test]
fn each_mistake_is_reported_once_at_its_line() {
    for (content, line, words) in [
        ("[[scene]]\nspeed = 30", 1, "needs text or an image"),
        ("[[scene]]\ntxt = 'x'", 2, "did you mean \"text\""),
        ("[[scene]]\nimage = 'gone.png'", 2, "gone.png"),
        ("[[scene]]\nimage = '.'", 2, "not an ordinary file"),
        ("[[scene]]\nimage = 'tiny.bdf'", 2, "not a PNG"),
        (
            "[[scene]]\ntext = 'x'\nscroll = 'lefty'",
            3,
            "left, right, up, down",
        ),
        ("[[scene]]\ntext = 'x'\nspeed = 0", 3, "pixels per second"),
        ("[[scene]]\ntext = 'x'\nduration = '0s'", 3, "such as 10s"),
        ("[[scene]]\ntext = 'x'\nfont = 'arial'", 3, "5x8"),
        ("[[scene]]\ntext = 'x'\nfont = 'bad.bdf'", 3, "its line 2"),
        ("[[scene]]\ntext = 'x'\nzone = 'top'", 3, "no zone \"top\""),
        (
            "[[scene]]\ntext = 'x'\nwhen = '25:00-26:00'",
            3,
            "mon-fri 08:00-18:00",
        ),
        ("[clock]\ntime_zone = 'Mars/Olympus'", 2, "Europe/Berlin"),
        (
            "[zone.z]\nat = [30, 0]\nsize = [8, 8]\n[[scene]]\nzone = 'z'\ntext = 'x'",
            1,
            "32x8",
        ),
        ("[[schedule]]\nwhen = 'sun'", 1, "changes nothing"),
        (
            "[[schedule]]\nwhen = 'sun'\nbrightness = 101",
            3,
            "0 to 100",
        ),
    ] {
        let error = load(content, &[("bad.bdf", b"STARTFONT 2.1\nBBX 999 1 0 0\n")]).unwrap_err();
        assert_eq!(error.problems().len(), 1, "{error}");
        let report = error.one_line();
        assert!(
            report.contains(words) && report.contains(&format!("sign.toml:{line}:")),
            "{report}"
        );
    }
}
