//! `preview`

use std::fs::File;
use std::io::BufReader;
use std::time::Duration;

use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, DynamicImage, Rgb, RgbImage};

use crate::sandbox::{FLAG, Sandbox, WALL, assert_mentions, every_row, image_of};

fn still(sandbox: &Sandbox, flags: &[&str]) -> RgbImage {
    sandbox.ok(&[&["preview", "sign.toml", "-o", "out.png"], flags].concat());
    image::open(sandbox.path("out.png")).unwrap().into_rgb8()
}

fn exact(sandbox: &Sandbox, flags: &[&str]) -> RgbImage {
    still(sandbox, &[&["--scale", "1"], flags].concat())
}

/// What the sign looks like with these words on it.
fn words(text: &str) -> RgbImage {
    let sandbox = Sandbox::new();
    sandbox.write_scenes(&format!("[[scene]]\ntext = '{text}'"));
    let picture = exact(&sandbox, &[]);
    assert_ne!(picture, image_of(&every_row(".")));
    picture
}

fn two_scenes() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_picture("bars.png", &every_row("#+.."));
    sandbox.write_scenes(
        "[[scene]]\nimage = 'flag.png'\nduration = '2s'\n[[scene]]\nimage = 'bars.png'\nduration = '1s'",
    );
    sandbox
}

#[test]
fn at_picks_the_scene_and_scale_1_is_a_pixel_per_led() {
    let (sandbox, bars) = (two_scenes(), every_row("#+.."));
    for (at, picture) in [("0", FLAG), ("1999ms", FLAG), ("2s", &bars), ("3s", FLAG)] {
        assert_eq!(exact(&sandbox, &["--at", at]), image_of(picture), "{at}");
    }
}

#[test]
fn blink_is_lit_for_the_first_half_of_its_period() {
    let sandbox = Sandbox::new();
    sandbox.write_picture("bars.png", &every_row("#..."));
    sandbox.write_scenes("[[scene]]\nimage = 'bars.png'\nblink = true");
    assert_eq!(
        exact(&sandbox, &["--at", "250ms"]),
        image_of(&every_row("#..."))
    );
    assert_eq!(
        exact(&sandbox, &["--at", "750ms"]),
        image_of(&every_row("."))
    );
}

#[test]
fn a_gif_holds_each_picture_once_for_its_time() {
    let sandbox = two_scenes();
    sandbox.ok(&[
        "preview",
        "sign.toml",
        "-o",
        "out.GIF",
        "--scale=1",
        "--at=500ms",
        "--duration=2s",
        "--fps=30",
    ]);
    let gif =
        GifDecoder::new(BufReader::new(File::open(sandbox.path("out.GIF")).unwrap())).unwrap();
    let frames = gif.into_frames().map(Result::unwrap).map(|frame| {
        let time = Duration::from(frame.delay()).as_millis();
        (time, DynamicImage::from(frame.into_buffer()).into_rgb8())
    });
    assert_eq!(
        frames.collect::<Vec<_>>(),
        [(1500, image_of(FLAG)), (500, image_of(&every_row("#+..")))]
    );
}

#[test]
fn larger_scales_draw_round_lamps_and_nothing_in_a_gap() {
    let sandbox = Sandbox::new();
    sandbox.write_picture("bars.png", &format!("#+{}\n", ".".repeat(34)).repeat(8));
    let wall = WALL.replace("[16, 0]", "[20, 0]");
    sandbox.write("sign.toml", format!("{wall}[[scene]]\nimage = 'bars.png'"));
    let picture = still(&sandbox, &["--scale", "10"]);
    assert_eq!(picture.dimensions(), (360, 80));
    let [on, dim, off, gap] = [0, 1, 2, 17].map(|led| picture.get_pixel(led * 10 + 5, 5)[0]);
    assert!(
        on > dim && dim > off && off > gap && gap == 0,
        "{on} {dim} {off} {gap}"
    );
    assert_eq!(*picture.get_pixel(0, 0), Rgb([0; 3]));
}

#[test]
fn values_stand_in_the_text() {
    let sandbox = Sandbox::new();
    sandbox.write_scenes("[[scene]]\ntext = '{gate}'");
    assert_eq!(exact(&sandbox, &["--value", "gate=A=7"]), words("A=7"));
}

#[test]
fn a_date_sets_clocks_and_schedules() {
    let sandbox = Sandbox::new();
    sandbox.write_scenes(
        "[clock]\ntime_zone = 'Asia/Tokyo'\n[[scene]]\ntext = '{time}'\n\
         [[schedule]]\nwhen = '22:00-06:00'\nsleep = true",
    );
    let evening = exact(&sandbox, &["--date", "2027-01-31T08:29Z", "--at", "1m"]);
    assert_eq!(evening, words("17:30"));
    let night = exact(&sandbox, &["--date", "2027-01-31 23:00[Asia/Tokyo]"]);
    assert_eq!(night, image_of(&every_row(".")));
}

#[test]
fn a_dark_picture_comes_with_its_reason() {
    let sandbox = Sandbox::new();
    sandbox.write_scenes(
        "[[scene]]\ntext = 'Open'\nblink = true\n\
         [[schedule]]\nwhen = '22:00-06:00'\nsleep = true",
    );
    let complaint = |file, date| {
        // In the dark half of the first blink.
        let mut preview = sandbox.command(&["preview", "sign.toml", "--at", "750ms"]);
        let output = preview.args(["-o", file, "--date", date]).output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    let (noon, night) = ("2027-01-31 12:00", "2027-01-31 23:00");
    assert_mentions(&complaint("out.gif", night), &["no LED is lit", "--date"]);
    assert_mentions(&complaint("out.png", noon), &["no LED is lit", "--at"]);
    assert_eq!(complaint("out.gif", noon), "");
}

#[test]
fn what_cannot_be_drawn_is_explained() {
    let sandbox = Sandbox::new();
    for (flags, phrase) in [
        (&["-o", "sign.toml"][..], ".png"),
        (&["-o", "nowhere/out.png"], "cannot write nowhere/out.png"),
        (&["-o", "out.png", "--scale", "0"], "--scale"),
        (&["-o", "out.png", "--at", "soon"], "such as 10s"),
        (&["-o", "out.png", "--date", "Tuesday"], "2027-01-31"),
        (&["-o", "out.png", "--date", "1066-10-14"], "1970"),
        (&["-o", "out.gif", "--duration", "1d"], "at most 10m"),
    ] {
        assert_mentions(
            &sandbox.fails(&[&["preview", "sign.toml"], flags].concat()),
            &[phrase],
        );
    }
}
