//! Feeds without a running sign: `feed`, `preview` and `check`, and through them HTTP itself.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use flate2::Compression;
use flate2::read::{DeflateEncoder, GzEncoder, ZlibEncoder};

use crate::broker::make_certificate;
use crate::http_server::{HttpServer, response};
use crate::port::free_port;
use crate::sandbox::{Process, Sandbox, assert_mentions, eventually, fails, succeeds};

const KEY: &str = "open/sesame+42";

fn with_feed(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_scenes(&format!(
        "[[scene]]\ntext = '{{data}}'\n[feed.data]\n{keys}"
    ));
    sandbox
}

/// It has [`KEY`] as the secret `key`, and logs all that it can.
fn feed_command(sandbox: &Sandbox) -> Command {
    let mut command = sandbox.command(&["feed", "sign.toml", "data", "--json", "--log", "trace"]);
    command.env("TILESIGN_SECRET_KEY", KEY);
    command
}

fn fetch(keys: &str) -> String {
    succeeds(&mut feed_command(&with_feed(keys))).trim().into()
}

fn failure(keys: &str) -> String {
    let error = fails(&mut feed_command(&with_feed(keys)));
    assert!(!error.contains("sesame"), "{error}");
    error
}

fn url_serving(answer: Vec<u8>) -> String {
    format!("url = '{}'", HttpServer::serving(answer).0.url)
}

fn all_of(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn fields_are_printed_ready_to_paste() {
    let sandbox = with_feed("file = 'data.json'");
    sandbox.write("data.json", r#"{"a": [{"b": 1.5}], "c d": "\u001b[2J"}"#);
    assert_eq!(
        sandbox.ok(&["feed", "sign.toml", "data"]),
        "FIELD          NOW\n\
         {data.a[0].b}  1.5\n\
         {data['c d']}  \\u{1b}[2J\n"
    );
    let error = sandbox.fails(&["feed", "sign.toml", "date"]);
    assert_mentions(&error, &["no feed \"date\"", "it has data"]);
}

#[test]
fn check_and_preview_fetch_only_when_told_to() {
    let (server, answer) = HttpServer::serving(response("200 OK", "Hi"));
    let sandbox = with_feed(&format!("url = '{}'", server.url));
    sandbox.write("sample.txt", "Hi\n");
    let preview = |flags: &[&str]| {
        sandbox.ok(&[&["preview", "sign.toml", "-o", "out.png"], flags].concat());
        fs::read(sandbox.path("out.png")).unwrap()
    };
    let expected = preview(&["--value", "data=Hi"]);
    assert!(preview(&["--feed", "data=sample.txt", "--fetch"]) == expected);
    let mut unfetched = sandbox.command(&["preview", "sign.toml", "-o", "out.png"]);
    let warning = String::from_utf8(unfetched.output().unwrap().stderr).unwrap();
    assert_mentions(&warning, &["feed data", "--fetch"]);
    sandbox.ok(&["check", "sign.toml"]);
    assert_eq!(server.requests().len(), 0);

    assert!(preview(&["--fetch"]) == expected);
    assert_mentions(
        &sandbox.ok(&["check", "sign.toml", "--fetch"]),
        &["Feed data works"],
    );
    *answer.lock().unwrap() = response("404 Gone fishing", "");
    let error = sandbox.fails(&["check", "sign.toml", "--fetch"]);
    assert_mentions(&error, &["feed data", "404 Not Found"]);
}

#[test]
fn mistakes_in_a_feed_are_refused_with_their_line() {
    for (keys, phrase) in [
        ("", "exactly one of"),
        ("url = 'http://a.invalid'\nfile = 'b'", "exactly one of"),
        ("url = 'file:///a'", "begins with http://"),
        ("url = 'http://a.invalid/{secret.}'", "{secret.NAME}"),
        ("url = 'http://a.invalid'\nevery = '10ms'", "1s to"),
        ("url = 'http://a.invalid'\nexpires = '30s'", "expire before"),
        (
            "url = 'http://a.invalid'\nheaders = { 'a b' = 'c' }",
            "cannot be sent",
        ),
        ("mqtt = 'a/b'", "names no broker"),
        ("file = 'a'\nformat = 'jsno'", "json"),
        ("file = 'a'\nbody = 'b'", "unknown key"),
        (
            "file = 'a'\n[feed.time]\nfile = 'b'",
            "cannot be a feed's name",
        ),
    ] {
        let error = with_feed(keys).fails(&["check", "sign.toml"]);
        assert_mentions(&error, &["sign.toml:", phrase]);
    }
}

#[test]
fn compressed_chunked_and_legacy_answers_are_decoded() {
    let (text, level) = (&b"Caf\xE9"[..], Compression::fast());
    for (coding, body) in [
        ("gzip", all_of(GzEncoder::new(text, level))),
        ("deflate", all_of(ZlibEncoder::new(text, level))),
        ("deflate", all_of(DeflateEncoder::new(text, level))),
    ] {
        let answer = response(&format!("200 OK\nContent-Encoding: {coding}"), body);
        assert_eq!(fetch(&url_serving(answer)), "\"Café\"");
    }
    let chunked = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\
        Content-Type: text/plain; Charset=\"KOI8-R\"\r\n\r\n1\r\n\xE4\r\n1\r\n\xC1\r\n0\r\n\r\n";
    assert_eq!(fetch(&url_serving(chunked.into())), "\"Да\"");
}

#[test]
fn slow_endless_swollen_and_broken_answers_are_cut_off() {
    let streaming = |pause| {
        let server = HttpServer::start(move |_, stream| {
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            loop {
                stream.write_all(&[b' '; 1000])?;
                thread::sleep(pause);
            }
        });
        format!("url = '{}'", server.url)
    };
    let slow = streaming(Duration::from_millis(100)) + "\ntimeout = '1s'";
    assert_mentions(&failure(&slow), &["timed out", "1s"]);
    assert_mentions(&failure(&streaming(Duration::ZERO)), &["2 MiB"]);

    let member = all_of(GzEncoder::new(
        &vec![b' '; 1 << 20][..],
        Compression::fast(),
    ));
    let swollen = response("200 OK\nContent-Encoding: gzip", member.repeat(100));
    assert_mentions(&failure(&url_serving(swollen)), &["2 MiB"]);
    let short = b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n21".into();
    assert_mentions(&failure(&url_serving(short)), &["before the answer's end"]);
    let circle = response("302 Found\nLocation: /again", "");
    assert_mentions(&failure(&url_serving(circle)), &["more than 5 times"]);
}

#[test]
fn a_post_carries_secrets_escaped_for_their_place_and_an_echo_hides_them() {
    let server =
        HttpServer::start(|request, stream| stream.write_all(&response("200 OK", request)));
    let url = server.url.replace("//", "//me:{secret.key}@");
    let sandbox = with_feed(&format!(
        "url = '{url}/a b?k={{secret.key}}'\nheaders = {{ X-Key = '{{secret.key}}' }}\n\
         body = '{{\"q\": \"{{secret.quote}}\"}}'\nformat = 'text'"
    ));
    sandbox.write(
        "empty.toml",
        "[secrets]\nkey = 'overridden'\nQuote = 'say \"sesame\"'",
    );
    let printed = succeeds(&mut feed_command(&sandbox));
    assert!(
        !printed.contains("sesame") && !printed.contains("bWU6"),
        "{printed}"
    );
    assert_mentions(
        &server.requests()[0],
        &[
            "POST /a%20b?k=open%2Fsesame%2B42 HTTP/1.1",
            "x-key: open/sesame+42",
            "authorization: Basic bWU6b3Blbi9zZXNhbWUrNDI=",
            "content-type: application/json",
            r#"{"q": "say \"sesame\""}"#,
        ],
    );
    let error = failure(&format!("url = '{}/{{secret.rail}}'", server.url));
    assert_mentions(&error, &["\"rail\" is not set", "TILESIGN_SECRET_RAIL"]);
}

#[test]
fn secrets_follow_a_redirect_only_on_the_same_server() {
    let (other, _) = HttpServer::serving(response("200 OK", "there"));
    let other_url = other.url.clone();
    let first = HttpServer::start(move |request, stream| {
        let head = match request.split(' ').nth(1).unwrap() {
            "/start" => "307 Moved\nLocation: next".into(),
            "/next" => format!("307 Moved\nLocation: {other_url}/end"),
            path => format!("302 Found\nLocation: {other_url}{path}"),
        };
        stream.write_all(&response(&head, ""))
    });
    let headers = "headers = { X-Key = '{secret.key}', Cookie = 'sesame', Accept = 'text/plain' }";
    assert_eq!(
        fetch(&format!("url = '{}/start'\n{headers}", first.url)),
        "\"there\""
    );
    assert_mentions(&first.requests()[1], &["GET /next", KEY]);

    for keys in ["/start'\nbody = 'k={secret.key}'", "/?k={secret.key}'"] {
        let error = failure(&format!("url = '{}{keys}", first.url));
        assert_mentions(&error, &["to another host"]);
    }
    let [request] = &other.requests()[..] else {
        panic!("{:?}", other.requests());
    };
    assert!(request.contains("accept: text/plain") && !request.contains("sesame"));
}

#[test]
#[ignore = "needs openssl"]
fn https_needs_a_trusted_certificate() {
    let (files, port) = (Sandbox::new(), free_port());
    make_certificate(&files, "authority", None);
    make_certificate(&files, "server", Some("authority"));
    files.write("page", response("200 OK", "safe"));
    files.write(
        "moved",
        response("302 Found\nLocation: http://127.0.0.1:1/", ""),
    );
    let arguments =
        format!("s_server -HTTP -quiet -cert server.pem -key server.key -accept 127.0.0.1:{port}");
    let mut openssl = Command::new("openssl");
    openssl
        .args(arguments.split(' '))
        .current_dir(files.path(""));
    let _server = Process::spawn(openssl.stderr(Stdio::null()));
    eventually("it listens", || {
        TcpStream::connect(("127.0.0.1", port)).is_ok()
    });

    let (url, authority) = (
        format!("url = 'https://127.0.0.1:{port}"),
        files.path("authority.pem"),
    );
    let trust = format!("ca_file = '{}'", authority.display());
    assert_eq!(fetch(&format!("{url}/page'\n{trust}")), "\"safe\"");
    assert_mentions(
        &failure(&format!("{url}/moved'\n{trust}")),
        &["to plain HTTP"],
    );
    assert_mentions(
        &failure(&format!("{url}/page'")),
        &["not trusted", "ca_file"],
    );
    let by_system = with_feed(&format!("{url}/page'"));
    succeeds(feed_command(&by_system).env("SSL_CERT_FILE", authority));
}
