//! The control socket's requests and replies, and `status --json`.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use tilesign_orchestrator::canvas::Depth;
use tilesign_orchestrator::status::{Alarm, BusState, Severity, TileState};

use crate::facts::{self, Facts};
use crate::script;
use crate::sign::Sign;

/// Makes a scripted sign fill the fields that are null while all is well.
pub(crate) fn cause_faults(sign: &Sign) {
    for (fault, tile) in [("heat", "door"), ("sag", "door"), ("absent", "spare")] {
        let request = json!({"simulate": {"inject": {"fault": fault, "tile": tile}}});
        assert_eq!(sign.ask(&request.to_string()), "done");
    }
}

#[test]
fn every_request_works() {
    let sign = Sign::scripted("");
    script::assert_plays("socket", &sign, &|request| match sign.ask(request) {
        reply if reply == "done" => Ok(()),
        reply => Err(reply.to_string()),
    });
}

#[test]
fn replies_and_the_status_command_have_their_fields() {
    let sign = Sign::scripted("");
    cause_faults(&sign);
    facts::assert_come_to_hold("replies", || {
        let requests = [r#""about""#, r#""status""#, r#""picture""#, r#""nonsense""#];
        let replies = requests.map(|request| facts::types("reply ", &sign.ask(request)));
        let printed = facts::types("status --json ", &sign.json(&["status", "--json"]));
        replies
            .into_iter()
            .flatten()
            .chain(printed)
            .collect::<Facts>()
    });
    for kind in ["status", "picture"] {
        let mut updates = sign.replies(r#""watch""#).take(200);
        assert!(updates.any(|update| update[kind].is_object()), "{kind}");
    }
}

/// The types give these words their spelling, and no one sign could be made to show them all.
#[test]
fn the_words_in_a_status_keep_their_spelling() {
    fn assert_spelt<T: Serialize + DeserializeOwned>(words: &str) {
        for word in words.split(' ') {
            let read: T = serde_json::from_value(json!(word)).unwrap();
            assert_eq!(json!(read), word);
        }
    }
    assert_spelt::<TileState>("probing online asleep offline");
    assert_spelt::<BusState>("running stuck unplugged");
    assert_spelt::<Alarm>("warning critical");
    assert_spelt::<Severity>("info warning error");
    assert_spelt::<Depth>("mono three-levels grey red-green rgb444 rgb888");
}
