//! One sign and a real broker.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::broker::{Broker, await_events, count_events, make_certificate};
use crate::port::free_port;
use crate::sandbox::{
    FLAG, Process, Sandbox, WALL, assert_mentions, await_equal, eventually, every_row, succeeds,
};

/// A sandbox whose sign shows [`FLAG`], with `tables` added to its layout.
fn sandbox_with(tables: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_scenes(&format!("[[scene]]\nimage = 'flag.png'\n{tables}"));
    sandbox
}

#[track_caller]
fn await_showing(sandbox: &Sandbox, expected: &str) {
    await_equal(expected, || {
        sandbox.status()["showing"]
            .as_str()
            .unwrap()
            .replace('"', "")
    });
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn commands_are_obeyed_and_refusals_reported() {
    let broker = Broker::start();
    let (sandbox, observer) = (sandbox_with(&broker.table("s")), broker.observer());
    let _sign = sandbox.start_sign();
    observer.await_text("s/availability", "online");

    observer.send("s/value/gate", "12");
    observer.send("s/message", "G {gate}");
    await_showing(&sandbox, "message G 12");
    observer.send(
        "s/message",
        r#"{"text": "Fire", "priority": 9, "blink": true}"#,
    );
    observer.await_json("s/status", |status| {
        status["showing"].as_str().unwrap().contains("Fire")
    });
    observer.send("s/message", "");
    sandbox.await_leds(FLAG);
    sandbox.write_picture("stripes.png", &every_row("#."));
    observer.send("s/image", fs::read(sandbox.path("stripes.png")).unwrap());
    sandbox.await_leds(&every_row("#."));

    observer.send("s/set/brightness", "40");
    observer.send("s/set/power/main/0x39", "OFF");
    sandbox.await_tiles(&["online", "asleep"]);
    observer.await_json("s/tile/main%2F0x39", |tile| tile["state"] == "asleep");
    observer.send("s/command", r#"{"sleep": {}}"#);
    observer.await_json("s/status", |status| {
        status["power"] == "off" && status["brightness"] == 40
    });

    observer.send("s/set/scan/dor", "off");
    let refusal = observer.await_json("s/refused", |refusal| refusal["topic"] == "s/set/scan/dor");
    assert_mentions(refusal["reason"].as_str().unwrap(), &["\"door\""]);
    observer.send(
        "s/message",
        json!({"image": sandbox.path("flag.png")}).to_string(),
    );
    observer.await_text("s/refused", "not a path");
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn status_and_last_will_are_retained_and_of_retained_input_only_lasting_values_count() {
    let broker = Broker::start();
    let (sandbox, observer) = (Sandbox::new(), broker.observer());
    sandbox.write_scenes(&format!(
        "[[scene]]\ntext = 'G {{gate}}'\n{}",
        broker.table("s")
    ));
    observer.retain("s/message", "stale");
    observer.retain("s/value/gate", "7");
    observer.await_text("s/value/gate", "7");

    let sign = sandbox.start_sign();
    await_showing(&sandbox, "playlist G 7");
    observer.await_text("s/refused", "retained");
    observer.await_json("s/status", |status| status["tiles_online"] == 2);
    drop(sign);
    observer.await_text("s/availability", "offline");

    let retained = broker.observer().latest("s/");
    assert_eq!(retained["s/availability"], "offline");
    assert!(retained.contains_key("s/status") && !retained.contains_key("s/event"));
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn each_event_is_published_once_when_the_broker_starts_late_or_disconnects() {
    let mut broker = Broker::start();
    let sandbox = sandbox_with(&broker.table("s"));
    broker.kill();
    let _sign = sandbox.start_sign();
    await_events(&sandbox, "cannot reach the broker", 1);
    broker.restart();
    await_events(&sandbox, "connected to the broker", 1);

    let observer = broker.observer();
    sandbox.ok(&["set", "brightness", "11"]);
    observer.await_text("s/event", "brightness 11");
    // The broker sends this after the event's acknowledgement, so the refusal proves that the sign
    // has it.
    observer.send("s/value/time", "x");
    observer.await_text("s/refused", "cannot name a value");

    // A second client with the sign's id disconnects the sign, while the observer stays connected.
    let id = rumqttc::MqttOptions::new("s", "127.0.0.1", broker.port);
    let (_client, mut duplicate) = rumqttc::Client::new(id, 1);
    duplicate.iter().next().unwrap().unwrap();
    await_events(&sandbox, "lost the broker", 1);
    sandbox.ok(&["set", "brightness", "22"]);
    await_events(&sandbox, "connected to the broker", 2);
    sandbox.ok(&["set", "brightness", "33"]);
    observer.await_text("s/event", "brightness 33");
    for phrase in ["brightness 11", "lost the broker", "brightness 22"] {
        let events = observer.all("s/event");
        let published = events.iter().filter(|event| event.contains(phrase));
        assert_eq!(published.count(), 1, "{events:#?}");
    }
    assert_eq!(count_events(&sandbox, "cannot reach"), 1);
    observer.await_text("s/availability", "online");
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn home_assistant_learns_of_the_sign_and_forgets_tiles_that_go() {
    let broker = Broker::start();
    let table = broker.table("a/b") + "home_assistant = true\n";
    let (sandbox, observer) = (sandbox_with(&table), broker.observer());
    let config = |component, object| format!("homeassistant/{component}/a_2fb/{object}/config");
    observer.retain("homeassistant/sensor/kettle/heat/config", "{}");
    let sign = sandbox.start_sign();

    let heat = observer.await_json(&config("sensor", "tile-door-temperature"), Value::is_object);
    assert_eq!(heat["availability"], json!([{"topic": "a/b/availability"}]));
    let state = heat["state_topic"].as_str().unwrap();
    observer.await_json(state, |tile| {
        tile["temperature_c"].is_number() && tile["fault"] == false
    });
    for (component, object, payload) in [("number", "brightness", "25"), ("switch", "power", "off")]
    {
        let entity = observer.await_json(&config(component, object), Value::is_object);
        observer.send(entity["command_topic"].as_str().unwrap(), payload);
    }
    observer.await_json("a/b/status", |status| {
        status["brightness"] == 25 && status["power"] == "off"
    });
    observer.await_text(&config("text", "message"), "a/b/command");
    observer.await_text(&config("binary_sensor", "fault"), "problem");
    drop(sign);

    let renamed = Sandbox::new();
    renamed.write("sign.toml", WALL.replace("door", "gate #1") + &table);
    let _sign = renamed.start_sign();
    observer.await_text("a/b/tile/gate%20%231", "gate #1");
    eventually("the door's topics are cleared", || {
        !observer
            .latest("")
            .keys()
            .any(|topic| topic.contains("door"))
    });
    let latest = broker.observer().latest("homeassistant/");
    for kept in [
        "homeassistant/sensor/kettle/heat/config".to_owned(),
        config("sensor", "supply"),
        config("binary_sensor", "tile-main_2f0x39-fault"),
    ] {
        assert!(latest.contains_key(&kept), "{kept}");
    }
}

#[test]
#[ignore = "needs mosquitto and openssl, which cargo xtask test installs"]
fn tls_checks_the_broker_and_the_broker_checks_the_sign() {
    let port = free_port();
    let broker = Broker::with_listener(|files| {
        make_certificate(files, "ours", None);
        make_certificate(files, "theirs", None);
        make_certificate(files, "broker", Some("ours"));
        make_certificate(files, "sign", Some("ours"));
        let login = ["-c", "-b", "passwords", "sign", "007 s3cret"];
        succeeds(
            Command::new("mosquitto_passwd")
                .args(login)
                .current_dir(files.path("")),
        );
        format!(
            "listener {port} 127.0.0.1\npassword_file passwords\nrequire_certificate true\n\
             cafile ours.pem\ncertfile broker.pem\nkeyfile broker.key"
        )
    });
    let (sandbox, observer) = (&broker.files, broker.observer());
    sandbox.write_scenes(&format!("[mqtt]\nbroker = 'mqtts://127.0.0.1:{port}'"));
    let trust = |authority: &str| {
        let settings = format!(
            "mqtt_username = 'sign'\nmqtt_ca_file = '{authority}'\n\
             mqtt_cert_file = 'sign.pem'\nmqtt_key_file = 'sign.key'"
        );
        sandbox.write("empty.toml", settings);
    };
    trust("absent.pem");
    assert_mentions(
        &sandbox.fails(&["run", "sign.toml", "--sim"]),
        &["absent.pem", "PEM"],
    );

    for (authority, password, event) in [
        ("theirs.pem", "007 s3cret", "invalid peer certificate"),
        ("ours.pem", "wrong s3cret", "refuses the login"),
        ("ours.pem", "007 s3cret", "connected to the broker"),
    ] {
        assert_eq!(observer.all("tilesign/sign/availability"), [""; 0]);
        trust(authority);
        let log = fs::File::create(sandbox.path("log")).unwrap();
        let mut run = sandbox.command(&["run", "sign.toml", "--sim", "--log=debug"]);
        run.env("TILESIGN_MQTT_PASSWORD", password);
        let _sign = Process::spawn(run.stdout(Stdio::null()).stderr(log));
        await_events(sandbox, event, 1);
        if event.starts_with("connected") {
            observer.await_text("tilesign/sign/availability", "online");
            observer.send("tilesign/sign/message", "Hi");
            await_showing(sandbox, "message Hi");
        }
        assert!(
            !fs::read_to_string(sandbox.path("log"))
                .unwrap()
                .contains("s3cret")
        );
    }
}

#[test]
#[ignore = "needs mosquitto, which cargo xtask test installs"]
fn a_flood_and_a_retained_message_over_the_limit_are_survived() {
    let broker = Broker::start();
    let (sandbox, observer) = (sandbox_with(&broker.table("s")), broker.observer());
    let _sign = sandbox.start_sign();
    observer.await_text("s/availability", "online");
    eventually("the sign says that it is too much", || {
        (0..500).for_each(|count| observer.send("s/value/n", count.to_string()));
        observer
            .all("s/refused")
            .iter()
            .any(|refusal| refusal.contains("too fast"))
    });

    observer.retain("s/value/small", "stays");
    observer.retain("s/value/huge", vec![b'x'; 25 << 20]);
    await_events(&sandbox, "over the limit of 24 MiB", 1);
    await_events(&sandbox, "connected to the broker", 2);
    await_events(&sandbox, "cleared what was retained on s/value/huge", 1);
    assert_eq!(observer.latest("s/value/")["s/value/small"], "stays");
    eventually("the sign obeys again", || {
        observer.send("s/set/brightness", "9");
        sandbox.status()["brightness"] == 9
    });
    sandbox.await_leds(FLAG);
}
