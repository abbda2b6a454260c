//! DDP and the metrics page, over real sockets.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::time::Duration;

use crate::port::free_port;
use crate::sandbox::{FLAG, Sandbox, assert_mentions, eventually, every_row, image_of};

fn sandbox_listening(table: &str, port: u16) -> Sandbox {
    let sandbox = Sandbox::new();
    let listen = format!("[{table}]\nlisten = '127.0.0.1:{port}'");
    sandbox.write_scenes(&format!("[[scene]]\nimage = 'flag.png'\n{listen}"));
    sandbox
}

#[test]
fn ddp_covers_the_playlist_until_it_falls_silent() {
    let port = free_port();
    let sandbox = sandbox_listening("ddp", port);
    let _sign = sandbox.start_sign();
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    sender.connect(("127.0.0.1", port)).unwrap();

    let rgb = image_of(&every_row("#+..")).into_raw();
    let first = [&[0x40, 1, 0x0B, 1, 0, 0, 0, 0, 2, 0], &rgb[..512]].concat();
    let second = [&[0x41, 2, 0x0B, 1, 0, 0, 2, 0, 1, 0], &rgb[512..]].concat();
    eventually("the frame shows", || {
        for datagram in [&b"noise"[..], &first, &second] {
            sender.send(datagram).unwrap();
        }
        sandbox.leds() == every_row("#+..")
    });
    sandbox.await_leds(FLAG);

    sender.send(&[0x42, 0, 0, 251, 0, 0, 0, 0, 0, 0]).unwrap();
    sender
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    let mut answer = [0; 1500];
    let length = sender.recv(&mut answer).unwrap();
    assert_eq!(
        (answer[0], answer[3], usize::from(answer[9])),
        (0x45, 251, length - 10)
    );
    let json: serde_json::Value = serde_json::from_slice(&answer[10..length]).unwrap();
    assert_eq!(json["status"]["man"], "tilesign");
}

#[test]
fn metrics_are_served_past_stalled_clients() {
    let port = free_port();
    let sandbox = sandbox_listening("metrics", port);
    let _sign = sandbox.start_sign();
    let connect = || TcpStream::connect(("127.0.0.1", port)).unwrap();
    let _stalled: Vec<_> = (0..40).map(|_| connect()).collect();
    let get = |path: &str| {
        let (mut stream, mut answer) = (connect(), String::new());
        let request = format!("GET {path} HTTP/1.1\r\nHost: sign\r\n\r\n");
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        answer
    };

    let answer = get("/metrics");
    let (head, page) = answer.split_once("\r\n\r\n").unwrap();
    assert_mentions(
        head,
        &["200 OK", &format!("Content-Length: {}\r", page.len())],
    );
    assert_mentions(
        page,
        &[
            "\ntilesign_tile_up{tile=\"door\",bus=\"main\"} 1\n",
            "\ntilesign_bus_up{bus=\"main\"} 1\n",
        ],
    );
    assert!(get("/sign.toml").starts_with("HTTP/1.1 404"));
}

#[test]
fn a_port_that_is_taken_is_a_clear_failure() {
    let port = free_port();
    let _taken = TcpListener::bind(("127.0.0.1", port)).unwrap();
    let complaint = sandbox_listening("metrics", port).fails(&["run", "sign.toml", "--sim"]);
    assert_mentions(
        &complaint,
        &["[metrics]", &port.to_string(), "choose another"],
    );
}
