//! Feeds on a running sign.

use std::fs;
use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use rustix::process::Signal;

use crate::broker::Broker;
use crate::http_server::{HttpServer, response};
use crate::sandbox::{Process, Sandbox, assert_mentions, await_equal, eventually};

const SCENE: &str = "[[scene]]\ntext = '{data|none}'";

fn write_feed(sandbox: &Sandbox, keys: &str) {
    sandbox.write_scenes(&format!("{SCENE}\n[feed.data]\n{keys}"));
}

fn start(keys: &str) -> (Sandbox, Process) {
    let sandbox = Sandbox::new();
    write_feed(&sandbox, keys);
    let sign = sandbox.start_sign();
    (sandbox, sign)
}

#[track_caller]
fn await_text(sandbox: &Sandbox, text: &str) {
    await_equal(text, || {
        let showing = sandbox.status()["showing"].as_str().unwrap().to_owned();
        if showing.contains(text) {
            text.into()
        } else {
            showing
        }
    });
}

fn problem(sandbox: &Sandbox) -> String {
    sandbox.await_problems(&["feed-failing"]);
    sandbox.status()["problems"][0].to_string()
}

#[test]
fn a_failure_keeps_the_last_reading_and_is_a_problem_until_it_ends() {
    let (server, answer) = HttpServer::serving(response("200 OK", "first"));
    let (sandbox, _sign) = start(&format!("url = '{}'\nevery = '1s'", server.url));
    await_text(&sandbox, "first");

    *answer.lock().unwrap() = response("200 OK", r#"{"cut": "sho"#);
    assert_mentions(
        &problem(&sandbox),
        &["feed data", "not valid JSON", "warning"],
    );
    await_text(&sandbox, "first");

    *answer.lock().unwrap() = response("200 OK", "second");
    await_text(&sandbox, "second");
    sandbox.await_problems(&[]);
}

#[test]
fn scenes_show_parts_of_a_reading_which_the_next_replaces_whole() {
    let first = r#"{"rooms": [{"heat": 21.4375, "name": "[red]"}]}"#;
    let (server, answer) = HttpServer::serving(response("200 OK", first));
    let sandbox = Sandbox::new();
    sandbox.write_scenes(&format!(
        "[[scene]]\ntext = '{{data.rooms[0].heat:.1f}} {{data.rooms[0].name|none}} {{own.a}}'\n\
         [feed.data]\nurl = '{}'\nevery = '1s'",
        server.url
    ));
    let _sign = sandbox.start_sign();
    await_text(&sandbox, "21.4 [red] --");
    *answer.lock().unwrap() = response("200 OK", r#"{"rooms": [{"heat": 3}]}"#);
    sandbox.ok(&["value", "own", r#"{"a": "b"}"#, "--json"]);
    await_text(&sandbox, "3.0 none b");
    assert_mentions(
        &sandbox.fails(&["value", "own", "{", "--json"]),
        &["not valid JSON"],
    );
}

#[test]
fn an_unchanged_answer_renews_the_reading_which_otherwise_expires() {
    let (server, answer) = HttpServer::serving(response("200 OK\nETag: \"v1\"", "first"));
    let keys = format!("url = '{}'\nevery = '1s'\nexpires = '2s'", server.url);
    let (sandbox, _sign) = start(&keys);
    eventually("it fetches twice", || server.requests().len() >= 2);
    *answer.lock().unwrap() = response("304 Not Modified", "");
    let before = server.requests().len();
    eventually("it fetches on", || server.requests().len() >= before + 3);
    await_text(&sandbox, "first");
    assert_mentions(&server.requests()[before], &["if-none-match: \"v1\""]);

    *answer.lock().unwrap() = response("503 Down", "");
    await_text(&sandbox, "none");
    eventually("it says so", || problem(&sandbox).contains("has expired"));
}

#[test]
fn a_server_is_left_alone_for_as_long_as_it_asks() {
    let (server, _) = HttpServer::serving(response("429 Slow down\nRetry-After: 3", ""));
    let (sandbox, _sign) = start(&format!("url = '{}'\nevery = '1s'", server.url));
    assert_mentions(&problem(&sandbox), &["429 Too Many Requests"]);
    eventually("it tries again", || server.requests().len() >= 2);
    let times = server.request_times();
    assert!(times[1] - times[0] >= Duration::from_secs(3));
}

#[test]
fn a_file_is_read_when_it_appears_or_changes_and_its_readings_are_not_saved() {
    let (sandbox, mut sign) = start("file = 'data.txt'");
    assert_mentions(&problem(&sandbox), &["cannot read", "data.txt"]);
    for text in ["first", "again"] {
        sandbox.write("data.txt", text);
        await_text(&sandbox, text);
    }
    sandbox.await_problems(&[]);
    sandbox.ok(&["value", "other", "by hand"]);
    sign.signal(Signal::TERM);
    assert!(sign.ended().success());

    let files = fs::read_dir(sandbox.path(".local/state/tilesign")).unwrap();
    let saved = files.filter_map(|file| fs::read_to_string(file.unwrap().path()).ok());
    let saved: String = saved.collect();
    assert!(
        saved.contains("by hand") && !saved.contains("again"),
        "{saved}"
    );
}

#[test]
fn feeds_follow_a_reload_which_does_not_wait_for_a_silent_server() {
    let server = HttpServer::start(|request, stream| match request.split(' ').nth(1).unwrap() {
        "/silent" => loop {
            std::thread::park();
        },
        path => stream.write_all(&response("200 OK", path)),
    });
    let feed = |path| {
        format!(
            "url = '{}/{path}'\nevery = '1h'\ntimeout = '2m'",
            server.url
        )
    };
    let (sandbox, _sign) = start(&feed("one"));
    await_text(&sandbox, "/one");

    write_feed(&sandbox, &(feed("one") + "\n[feed.more]\nfile = 'missing'"));
    assert_mentions(&problem(&sandbox), &["feed more"]);
    assert_eq!(server.requests().len(), 1);

    write_feed(&sandbox, &feed("silent"));
    await_text(&sandbox, "none");
    sandbox.await_problems(&[]);
    eventually("it asks", || server.requests().len() == 2);
    write_feed(&sandbox, &feed("two"));
    await_text(&sandbox, "/two");
}

#[test]
#[ignore = "needs mosquitto"]
fn any_topic_is_a_feed_and_a_huge_message_harms_only_that_feed() {
    let broker = Broker::start();
    let device = broker.observer();
    device.retain("home/door/state", "open");
    let (sandbox, _sign) = start(&format!("mqtt = 'home/+/state'\n{}", broker.table("sign")));
    await_text(&sandbox, "open");
    assert_mentions(
        &sandbox.ok(&["feed", "sign.toml", "data"]),
        &["{data}", "open"],
    );

    device.send("home/door/state", vec![b'x'; 3 << 20]);
    assert_mentions(&problem(&sandbox), &["2 MiB"]);
    await_text(&sandbox, "open");
    device.retain("home/door/state", "shut");
    await_text(&sandbox, "shut");
    sandbox.await_problems(&[]);
}

#[test]
#[ignore = "needs mosquitto"]
fn one_host_fetches_for_all_and_the_next_takes_over() {
    let (broker, (server, answer)) = (
        Broker::start(),
        HttpServer::serving(response("200 OK", "first")),
    );
    let layout = format!(
        "bus.a = {{ device = '/dev/i2c-1', host = 'a' }}\n\
         bus.b = {{ device = '/dev/i2c-1', host = 'b' }}\n\
         tile = [{{ board = 'xmega-16x8', bus = 'a', address = 0x10 }},\n\
         {{ board = 'xmega-16x8', bus = 'b', address = 0x10, at = [16, 0] }}]\n\
         {SCENE}\n[feed.data]\nurl = '{}/{{secret.host}}'\nevery = '1s'\n{}",
        server.url,
        broker.table("sign"),
    );
    let start_host = |host: &str| {
        let sandbox = Sandbox::new();
        sandbox.write("sign.toml", &layout);
        sandbox.write(
            "empty.toml",
            format!("host = '{host}'\nsecrets.host = '{host}'"),
        );
        let mut run = sandbox.command(&["run", "sign.toml", "--sim"]);
        let sign = Process::spawn(run.stderr(Stdio::null()));
        eventually("it listens", || sandbox.listens("sign.sock"));
        await_text(&sandbox, "first");
        (sandbox, sign)
    };
    let ((_first, mut leader), (second, _sign)) = (start_host("a"), start_host("b"));
    *answer.lock().unwrap() = response("200 OK", "second");
    await_text(&second, "second");
    assert!(server.requests().iter().all(|it| it.starts_with("GET /a ")));

    leader.signal(Signal::KILL);
    leader.ended();
    *answer.lock().unwrap() = response("200 OK", "third");
    await_text(&second, "third");
}
