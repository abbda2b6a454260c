//! Named values in text.

use serde_json::json;
use tilesign_orchestrator::content::{Cue, SceneSpec};

use crate::sign::{TestSign, ms, plain};

fn value(name: &str, text: &str) -> Cue {
    Cue::Value {
        name: name.into(),
        value: Some(text.into()),
        expires: None,
    }
}

#[test]
fn a_value_holds_from_its_time_until_it_expires() {
    let mut sign = TestSign::showing(160, 8, SceneSpec::text("Next: {platform2} {note|on time}"));
    sign.set("platform2", "Leeds", ms(1000));
    sign.cue(
        json!({"value": {"name": "platform2", "value": "York\n", "expires": "1500ms"}}),
        ms(2000),
    );
    for (time, next) in [(0, "--"), (3499, "York"), (1999, "Leeds"), (3500, "--")] {
        assert_eq!(
            sign.picture(ms(time)),
            plain(&format!("Next: {next} on time")),
            "{time}"
        );
    }
}

#[test]
fn a_value_can_be_cleared() {
    let mut sign = TestSign::showing(160, 8, SceneSpec::text("{v|none}"));
    sign.set("v", "some", ms(0));
    sign.cue(json!({"value": {"name": "v"}}), ms(10));
    assert_eq!(
        [9, 10].map(|time| sign.picture(ms(time))),
        ["some", "none"].map(plain)
    );
}

#[test]
fn a_value_is_never_read_as_markup() {
    let mut sign = TestSign::showing(160, 8, SceneSpec::text("{v}"));
    sign.set("v", "[blink]{v}{time}", ms(0));
    assert_eq!(sign.picture(ms(0)), plain("[blink]{v}{time}"));
}

#[test]
fn a_value_that_changes_length_does_not_make_the_scrolling_jump() {
    let ticker = "[[scene]]\ntext = 'ILILIL{v|}'\nfont = 'tiny'\nspeed = 1\n";
    for content in [ticker.to_owned(), ticker.repeat(2)] {
        let [mut changed, mut steady] = [(); 2].map(|()| TestSign::playing(4, 2, &content));
        // A pass is 18 pixels, so this is 3 pixels into the eleventh.
        changed.picture(ms(183_000));
        changed.set("v", "LL", ms(183_500));
        for time in [184_000, 185_000, 188_000] {
            assert_eq!(changed.picture(ms(time)), steady.picture(ms(time)));
        }
        assert_ne!(changed.picture(ms(196_000)), steady.picture(ms(196_000)));
    }
}

#[test]
fn names_lengths_and_numbers_have_limits() {
    let mut sign = TestSign::playing(8, 8, "");
    let mut refusal = |cue| sign.apply(cue, ms(0)).err().map(|error| error.to_string());
    for name in ["", "time", "a b", &"n".repeat(65)] {
        assert!(
            refusal(value(name, ""))
                .unwrap()
                .contains("cannot name a value")
        );
    }
    assert!(
        refusal(value("v", &"x".repeat(16_385)))
            .unwrap()
            .contains("16 KiB")
    );
    for number in 0..512 {
        assert_eq!(refusal(value(&format!("v{number}"), "x")), None);
    }
    assert!(refusal(value("extra", "x")).unwrap().contains("512 values"));
    assert_eq!(refusal(value("v0", "y")), None);
}
