//! `--help`, and what a mistyped command line gets.

use crate::sandbox::{Sandbox, assert_mentions};

#[test]
fn every_command_explains_itself() {
    let sandbox = Sandbox::new();
    let commands = [
        "",
        "demo",
        "run",
        "dashboard",
        "status",
        "show",
        "show text",
        "show image",
        "show playlist",
        "show frames",
        "value",
        "set",
        "sleep",
        "wake",
        "check",
        "preview",
        "scan",
        "identify",
        "pattern",
        "completions",
        "manpage",
    ];
    let page = |command: &str| {
        let arguments: Vec<_> = command.split_whitespace().chain(["--help"]).collect();
        format!(
            "$ tilesign {}\n{}",
            arguments.join(" "),
            sandbox.ok(&arguments)
        )
    };
    insta::assert_snapshot!(commands.map(page).join("\n"));
}

#[test]
fn a_misspelt_command_gets_a_suggestion() {
    assert_mentions(&Sandbox::new().fails(&["dashbord"]), &["'dashboard'"]);
}

#[test]
fn no_command_at_all_points_to_the_demo() {
    assert_mentions(&Sandbox::new().fails(&[]), &["tilesign demo"]);
}

#[test]
fn an_argument_is_never_echoed_raw() {
    let (sandbox, word) = (Sandbox::new(), "x\x1b[2J\u{9b}\x07y");
    for arguments in [
        &[word][..],
        &["set", word, "1"],
        &["set", "scan", word],
        &["check", word],
        &["show", "image", word],
        &["status", "--socket", word],
        &["status", "--config", word],
    ] {
        let mut command = sandbox.command(arguments);
        let complaint = crate::sandbox::fails(command.env("CLICOLOR_FORCE", "1"));
        for raw in ["\x1b[2J", "\u{9b}", "\x07"] {
            assert!(!complaint.contains(raw), "{complaint:?}");
        }
    }
}

#[test]
fn the_man_page_and_the_completions_know_every_commands_flags() {
    let sandbox = Sandbox::new();
    assert_mentions(
        &sandbox.ok(&["manpage"]),
        &[
            ".TH tilesign 1",
            ".SS tilesign show text",
            r"\-\-keep\-row",
            "SIGHUP",
        ],
    );
    for shell in ["bash", "zsh", "fish"] {
        assert_mentions(
            &sandbox.ok(&["completions", shell]),
            &["identify", "keep-row"],
        );
    }
}
