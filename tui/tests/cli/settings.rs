//! Settings, and how a sign and its clients meet without any.

use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::sandbox::{Process, Sandbox, WALL, assert_mentions, eventually, fails, succeeds};

fn fallback_directory() -> String {
    format!("tilesign-{}", rustix::process::geteuid().as_raw())
}

#[test]
fn a_variable_overrides_the_file_and_an_argument_overrides_both() {
    let sandbox = Sandbox::new();
    sandbox.write(".config/tilesign/settings.toml", "layout = 'filed.toml'");
    sandbox.write(".config/tilesign/filed.toml", WALL);
    sandbox.write("varied.toml", WALL);

    let mut check = sandbox.command(&["check"]);
    assert_mentions(&fails(&mut check), &["no layout was named"]);
    check.env_remove("TILESIGN_CONFIG");
    assert_mentions(&succeeds(&mut check), &["filed.toml is valid"]);
    check.env("TILESIGN_LAYOUT", "varied.toml");
    assert_mentions(&succeeds(&mut check), &["varied.toml is valid"]);
    assert_mentions(&succeeds(check.arg("sign.toml")), &["sign.toml is valid"]);
}

#[test]
fn the_log_level_is_layered_too() {
    let sandbox = Sandbox::new();
    sandbox.write("quiet.toml", "log = 'off'");
    let logs = |command: &mut Command| {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{output:?}");
        !output.stderr.is_empty()
    };
    let mut run = sandbox.command(&[
        "run",
        "sign.toml",
        "--sim",
        "--duration=1ms",
        "--config=quiet.toml",
    ]);
    assert!(!logs(&mut run));
    assert!(logs(run.env("TILESIGN_LOG", "INFO")));
    assert!(!logs(run.arg("--log=error")));
}

#[test]
fn stray_variables_do_no_harm() {
    let sandbox = Sandbox::new();
    let mut check = sandbox.command(&["check", "sign.toml"]);
    check.envs([
        ("TILESIGN_HOME", "/opt"),
        ("TILESIGN_LOG_DIR", "["),
        ("TILESIGN_", "1"),
        ("TILESIGN_LOG", ""),
    ]);
    check.env("TILESIGN_NOTE", OsStr::from_bytes(b"\xff"));
    assert_mentions(&succeeds(&mut check), &["is valid"]);
}

#[test]
fn a_bad_setting_is_traced_to_where_it_was_made() {
    let sandbox = Sandbox::new();
    for (contents, phrase) in [
        ("sokcet = 'a'", "sokcet"),
        ("log = 'loud'", "loud"),
        ("\nlog =", "line 2"),
    ] {
        sandbox.write("bad.toml", contents);
        assert_mentions(
            &sandbox.fails(&["status", "--config", "bad.toml"]),
            &["bad.toml", phrase],
        );
    }
    assert_mentions(
        &sandbox.fails(&["status", "--config", "absent.toml"]),
        &["absent.toml"],
    );
    let complaint = fails(sandbox.command(&["status"]).env("TILESIGN_LOG", "loud"));
    assert_mentions(&complaint, &["TILESIGN_LOG", "debug"]);
}

#[test]
fn sign_and_client_find_each_other_with_or_without_a_runtime_directory() {
    let fallback = format!("{}/tilesign.sock", fallback_directory());
    for (unset, socket) in [
        (None, "tilesign.sock"),
        (Some("XDG_RUNTIME_DIR"), &*fallback),
    ] {
        let sandbox = Sandbox::new();
        let unaided = |arguments| {
            let mut command = sandbox.command(arguments);
            for variable in unset.into_iter().chain(["TILESIGN_SOCKET"]) {
                command.env_remove(variable);
            }
            command
        };
        let _sign = Process::spawn(unaided(&["run", "sign.toml", "--sim"]).stderr(Stdio::null()));
        eventually("the sign listens", || sandbox.listens(socket));
        assert_mentions(&succeeds(&mut unaided(&["status"])), &["sign (simulated)"]);
        let directory = fs::metadata(sandbox.path(socket).parent().unwrap()).unwrap();
        assert_eq!(directory.permissions().mode() & 0o777, 0o700);
    }
}

#[test]
fn a_fallback_directory_that_others_can_write_to_is_not_used() {
    let sandbox = Sandbox::new();
    let directory = sandbox.path(&fallback_directory());
    fs::create_dir(&directory).unwrap();
    fs::set_permissions(&directory, Permissions::from_mode(0o777)).unwrap();
    let mut demo = sandbox.command(&["demo", "--duration=1ms"]);
    demo.env_remove("TILESIGN_SOCKET")
        .env_remove("XDG_RUNTIME_DIR");
    assert_mentions(&fails(&mut demo), &["only you can write to", "--socket"]);
}
