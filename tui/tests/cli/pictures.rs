//! Pictures by every route, and the warnings that commands pass on.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;

use image::{Rgb, RgbImage};
use serde_json::{Value, json};
use tilesign_orchestrator::content::PictureData;

use crate::broker::Broker;
use crate::sandbox::{Sandbox, assert_mentions, every_row};

/// Two orange bars on white, which leave its border mostly white.
fn write_logo(sandbox: &Sandbox) -> PictureData {
    let colour = |x, _| {
        Rgb(if x % 16 / 4 == 1 {
            [240, 112, 0]
        } else {
            [255; 3]
        })
    };
    let path = sandbox.path("logo.png");
    RgbImage::from_fn(32, 8, colour).save(&path).unwrap();
    std::fs::read(path).unwrap().into()
}

const LIT_BARS: &str = "....####........";
const DARK_BARS: &str = "####....########";

#[test]
fn flags_and_the_socket_overrule_a_logos_contrast() {
    let sandbox = Sandbox::new();
    let logo = write_logo(&sandbox);
    let _sign = sandbox.start_sign();
    for (flags, expected) in [
        (&[][..], LIT_BARS),
        (&["--invert"], DARK_BARS),
        (&["--threshold", "80%", "--invert"], LIT_BARS),
        (&["--threshold", "10"], "#"),
    ] {
        sandbox.ok(&[&["show", "image", "logo.png"], flags].concat());
        sandbox.await_leds(&every_row(expected));
    }
    let refusal = sandbox.fails(&["show", "image", "logo.png", "--threshold", "300"]);
    assert_mentions(&refusal, &["--threshold", "0 to 255"]);

    let scene = json!({"image": logo, "threshold": 200});
    let mut stream = UnixStream::connect(sandbox.path("sign.sock")).unwrap();
    let request = json!({"command": {"show": {"message": {"scene": scene}}}});
    stream.write_all(format!("{request}\n").as_bytes()).unwrap();
    let reply = BufReader::new(stream).lines().next().unwrap().unwrap();
    assert_eq!(reply.parse::<Value>().unwrap(), "done");
    sandbox.await_leds(&every_row(DARK_BARS));
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn so_does_mqtt() {
    let (broker, sandbox) = (Broker::start(), Sandbox::new());
    let logo = write_logo(&sandbox);
    sandbox.write_scenes(&broker.table("s"));
    let (observer, _sign) = (broker.observer(), sandbox.start_sign());
    observer.await_text("s/availability", "online");
    for (keys, expected) in [
        (json!({"image": logo, "invert": true}), DARK_BARS),
        (json!({"image": logo, "threshold": 10}), "#"),
    ] {
        observer.send("s/message", keys.to_string());
        sandbox.await_leds(&every_row(expected));
    }
}

#[test]
fn check_preview_and_show_give_the_same_warning_and_still_succeed() {
    let sandbox = Sandbox::new();
    let stderr = |arguments: &[&str]| {
        let output = sandbox.command(arguments).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    let (mistake, remedy) = ("{date:DD.MM.YYYY}", "write {date:%d.%m.%Y}");
    sandbox.write_scenes(&format!("[[scene]]\ntext = '{mistake}'"));
    assert_mentions(&stderr(&["check", "sign.toml"]), &["sign.toml:", remedy]);
    let preview = stderr(&["preview", "sign.toml", "-o", "out.png"]);
    assert_mentions(&preview, &["sign.toml:", remedy]);

    let _sign = sandbox.start_sign();
    assert_mentions(&stderr(&["show", "text", mistake]), &["warning: ", remedy]);
    assert_eq!(stderr(&["value", "a", "1"]), "");
    assert_mentions(
        &stderr(&["show", "text", "Gone", "--for", "1ms"]),
        &["too short"],
    );
    sandbox.write_picture("black.png", &every_row("."));
    assert_mentions(&stderr(&["show", "image", "black.png"]), &["blank"]);
    assert_eq!(stderr(&["show", "text", "Fine"]), "");
}
