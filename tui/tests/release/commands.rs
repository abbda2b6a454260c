//! Commands, flags, settings and the JSON that commands print.

use std::fs::File;
use std::io::Read;
use std::net::TcpListener;
use std::process::{Command, Stdio};

use crate::facts::{self, Facts};
use crate::frozen::frozen_path;
use crate::network::unused_address;
use crate::script;
use crate::sign::{PATIENCE, Process, Sign, retry, run};

fn run_line(sign: &Sign, line: &str) -> Result<(), String> {
    let (arguments, input) = line.split_once(" < ").unwrap_or((line, "/dev/null"));
    let mut command = sign.command(&arguments.split_whitespace().collect::<Vec<_>>());
    run(command.stdin(File::open(sign.path(input)).unwrap()))
}

#[test]
fn every_command_and_flag_works() {
    let sign = Sign::scripted("");
    sign.write("frame.rgb", [255; 40 * 8 * 3]);
    script::assert_plays("commands", &sign, &|line| run_line(&sign, line));
}

#[test]
fn a_command_flag_or_choice_that_is_gone_or_reshaped_is_noticed() {
    let sign = Sign::scripted("");
    for line in [
        "gone",
        "status --gone",
        "status -j",
        "status --json value",
        "wake --tile",
        "show text",
        "pattern gone",
        "scan 1 --gone --help",
    ] {
        let outcome = script::play(line, &sign, PATIENCE, &|line| run_line(&sign, line));
        assert!(outcome.unwrap_err().contains("was refused"), "{line}");
    }
}

#[test]
fn check_prints_its_fields() {
    let sign = Sign::new("scripts/sign.toml", "[bus.unused]\ndevice = '/dev/i2c-9'");
    sign.write("wrong.toml", "brightness = 101");
    let every_key = frozen_path("layouts/every-key.toml");
    let layouts = ["sign.toml", "wrong.toml", every_key.to_str().unwrap()];
    let outputs = layouts.map(|layout| sign.json(&["check", layout, "--json"]));
    let facts = outputs
        .iter()
        .flat_map(|json| facts::types("", json))
        .collect::<Facts>();
    facts::assert_hold("check", &facts);
}

/// The command with these settings in the file, and then with them in variables.
fn with_settings(sign: &Sign, line: &str, settings: &[(&str, &str)]) -> [Command; 2] {
    let arguments = line.split(' ').collect::<Vec<_>>();
    let [mut by_file, mut by_variables] = [(); 2].map(|()| sign.command(&arguments));
    let mut file = Vec::new();
    for (key, value) in settings {
        let variable = format!("TILESIGN_{}", key.to_uppercase());
        by_file.env_remove(&variable);
        by_variables.env(variable, value);
        file.push(format!("{key} = '{value}'"));
    }
    sign.write("given.toml", file.join("\n"));
    by_file.env("TILESIGN_CONFIG", "given.toml");
    [by_file, by_variables]
}

#[test]
fn every_setting_is_read_from_the_file_and_from_its_variable() {
    let broker = format!("[mqtt]\nbroker = 'mqtts://{}'", unused_address());
    let sign = Sign::new("scripts/sign.toml", &broker);
    let run_sign = "run sign.toml --sim --duration 1ms";
    let (authority, certificate) = (("mqtt_ca_file", "ca.pem"), ("mqtt_cert_file", "ca.pem"));
    // A setting has been read if the program complains of its value.
    for (line, key, others) in [
        ("check", "layout", &[][..]),
        ("status", "socket", &[]),
        ("check sign.toml", "log", &[]),
        ("run hosts.toml --sim --duration 1ms", "host", &[]),
        (run_sign, "mqtt_ca_file", &[]),
        (run_sign, "mqtt_cert_file", &[authority]),
        (run_sign, "mqtt_key_file", &[authority, certificate]),
    ] {
        let settings = [others, &[(key, "no-such-thing")]].concat();
        for mut command in with_settings(&sign, line, &settings) {
            let complaint = run(&mut command).err().unwrap_or_default();
            assert!(complaint.contains("no-such-thing"), "{key}: {complaint}");
        }
    }
}

#[test]
fn the_state_folder_and_the_broker_login_are_settings_too() {
    let settings = [
        ("state_dir", "kept"),
        ("mqtt_username", "the-user"),
        ("mqtt_password", "the-password"),
    ];
    for way in 0..2 {
        let address = unused_address();
        let broker = TcpListener::bind(address).unwrap();
        broker.set_nonblocking(true).unwrap();
        let sign = Sign::new(
            "scripts/sign.toml",
            &format!("[mqtt]\nbroker = '{address}'"),
        );
        let command = &mut with_settings(&sign, "run sign.toml --sim", &settings)[way];
        let _running = Process(command.stderr(Stdio::null()).spawn().unwrap());

        retry(PATIENCE, || {
            // Each attempt to connect begins with a packet that ends in the login.
            let (mut stream, _) = broker.accept().map_err(|error| error.to_string())?;
            let mut packet = [0; 256];
            let length = stream
                .read(&mut packet)
                .map_err(|error| error.to_string())?;
            let is_login = packet[..length].ends_with(b"the-user\0\x0Cthe-password");
            is_login
                .then_some(())
                .ok_or(format!("no login in {packet:?}"))
        })
        .unwrap();
        retry(PATIENCE, || run_line(&sign, "set brightness 40")).unwrap();
        retry(PATIENCE, || sign.path("kept").read_dir()).unwrap();
    }
}
