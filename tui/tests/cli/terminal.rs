//! Starting and ending the dashboard on a real terminal.

use rustix::process::Signal;

use crate::pty::Pty;
use crate::sandbox::{FLAG, Sandbox, assert_mentions, eventually, every_row};

const RUN: [&str; 3] = ["run", "sign.toml", "--sim"];
const READINGS: [&str; 2] = [" °C", " V"];

fn with_dashboard(sandbox: &Sandbox, arguments: &[&str]) -> Pty {
    let pty = Pty::start(sandbox, arguments);
    pty.await_text(&READINGS);
    assert!(pty.screen().alternate_screen());
    pty
}

/// Keeps the dashboard writing.
fn scroll(sandbox: &Sandbox) {
    sandbox.ok(&["show", "text", "On and on", "--scroll=left"]);
}

#[test]
fn the_demo_shows_its_sign_and_readings_and_q_ends_it() {
    let sandbox = Sandbox::new();
    let mut demo = with_dashboard(&sandbox, &["demo"]);
    demo.await_text(&["demo", "simulated", "48"]);
    let is_led = |letter| matches!(letter, '▀' | '▄' | '█' | '\u{2801}'..='\u{28FF}');
    eventually("the sign is drawn", || {
        demo.screen().contents().matches(is_led).count() > 100
    });
    demo.press("q");
    demo.await_success();
    demo.assert_restored();
    assert!(!sandbox.path("sign.sock").exists());
}

#[test]
fn a_signal_leaves_the_terminal_as_it_was_found() {
    let sandbox = Sandbox::new();
    for signal in [Signal::TERM, Signal::INT, Signal::QUIT] {
        let mut run = with_dashboard(&sandbox, &RUN);
        run.signal(signal);
        run.await_success();
        run.assert_restored();
    }
}

#[test]
fn logs_reach_the_terminal_only_when_no_dashboard_is_on_it() {
    let sandbox = Sandbox::new();
    let mut run = with_dashboard(&sandbox, &RUN);
    sandbox.ok(&["set", "brightness", "37"]);
    run.await_text(&["37"]);
    assert!(!run.screen().contents().contains("Z  INFO"));
    run.press("q");
    run.await_success();

    let headless = Pty::start(&sandbox, &["run", "sign.toml", "--sim", "--headless"]);
    headless.await_text(&["Z  INFO listening on"]);
    assert!(!headless.screen().alternate_screen());
}

#[test]
fn run_outlives_its_terminal() {
    let sandbox = Sandbox::new();
    let mut run = with_dashboard(&sandbox, &RUN);
    scroll(&sandbox);
    run.hang_up();
    sandbox.ok(&["show", "playlist"]);
    sandbox.await_leds(FLAG);
    with_dashboard(&sandbox, &["dashboard"]);
    run.signal(Signal::TERM);
    run.await_success();
}

#[test]
fn the_demo_goes_with_its_terminal() {
    let sandbox = Sandbox::new();
    let mut demo = with_dashboard(&sandbox, &["demo"]);
    demo.hang_up();
    demo.await_success();
    assert!(!sandbox.path("sign.sock").exists());
}

#[test]
fn a_frozen_terminal_holds_up_neither_leds_nor_clients_nor_the_stop() {
    let sandbox = Sandbox::new();
    let mut run = with_dashboard(&sandbox, &RUN);
    run.freeze();
    // Each of these repaints the screen, and together they are more than a terminal buffers.
    for _ in 0..40 {
        run.signal(Signal::WINCH);
        scroll(&sandbox);
        sandbox.leds();
    }
    sandbox.ok(&["sleep"]);
    sandbox.await_leds(&every_row("."));
    run.signal(Signal::TERM);
    run.await_success();
}

#[test]
fn attached_dashboards_come_and_go_without_touching_the_sign() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    let [mut quits, mut killed, mut lost] =
        [(); 3].map(|()| with_dashboard(&sandbox, &["dashboard"]));
    quits.press("q");
    killed.signal(Signal::TERM);
    for dashboard in [&mut quits, &mut killed] {
        dashboard.await_success();
        dashboard.assert_restored();
    }
    scroll(&sandbox);
    lost.hang_up();
    lost.await_success();
    sandbox.ok(&["show", "playlist"]);
    sandbox.await_leds(FLAG);
}

#[test]
fn an_attached_dashboard_reconnects_after_a_restart() {
    let sandbox = Sandbox::new();
    let sign = sandbox.start_sign();
    let dashboard = with_dashboard(&sandbox, &["dashboard"]);
    drop(sign);
    dashboard.await_text(&["reconnecting"]);

    let _sign = sandbox.start_sign();
    sandbox.ok(&["set", "blink-ms", "777"]);
    dashboard.await_text(&["777"]);
}

#[test]
fn without_a_terminal_the_dashboard_points_to_status() {
    let sandbox = Sandbox::new();
    let _sign = sandbox.start_sign();
    assert_mentions(
        &sandbox.fails(&["dashboard"]),
        &["needs a terminal", "tilesign status"],
    );
}

#[test]
fn a_fault_is_injected_and_cleared_from_either_kind_of_dashboard() {
    let sandbox = Sandbox::new();
    let mut own = with_dashboard(&sandbox, &RUN);
    let mut attached = with_dashboard(&sandbox, &["dashboard"]);
    for dashboard in [&mut own, &mut attached] {
        dashboard.press("f");
        dashboard.await_text(&["break door", "absent"]);
        dashboard.press("\r");
        sandbox.await_tiles(&["offline", "online"]);
        dashboard.await_text(&["1 offline"]);
        dashboard.press("fG\r");
        sandbox.await_leds(FLAG);
        sandbox.await_tiles(&["online", "online"]);
    }
}
