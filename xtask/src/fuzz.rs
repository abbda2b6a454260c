//! Runs the targets in `fuzz/`, starting from the repository's own examples.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::{packages, shell};

/// The files of the first release, which use every key, request and topic.
const RELEASE: &str = "tui/tests/release/0.1.0";
const HEX_PARSER: &str = "orchestrator/src/firmware_update/image.rs";
const FEED_TESTS: &str = "orchestrator/src/feed/parse/tests.rs";

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum FuzzTarget {
    /// Layout files
    Layout,
    /// Markup and fields in text
    Text,
    /// BDF and PCF fonts
    Font,
    /// Pictures, and above all large JPEGs
    Picture,
    /// DDP datagrams
    Ddp,
    /// Requests to the control socket
    Socket,
    /// MQTT commands
    Mqtt,
    /// State files
    State,
    /// Firmware images in Intel HEX
    Hex,
    /// Feeds' answers
    Feed,
}

/// Runs `only`, or else every target, and goes on to the next if one finds a fault.
pub(crate) fn run(only: Option<FuzzTarget>, seconds: u32) -> Result<()> {
    packages::install(packages::FUZZING)?;
    if shell::output(shell::cargo().args(["fuzz", "--version"])).is_none() {
        shell::run(shell::cargo().args(["install", "cargo-fuzz", "--locked"]))?;
    }
    shell::run(cargo_fuzz("build").args(only.map(FuzzTarget::name)))?;

    let targets = only.map_or(FuzzTarget::value_variants().to_vec(), |it| vec![it]);
    let mut failed = Vec::new();
    for target in targets {
        let name = target.name();
        let corpus = shell::root().join("fuzz/corpus").join(&name);
        fs::create_dir_all(&corpus)?;
        let seeds = target.seeds()?;
        ensure!(!seeds.is_empty(), "there are no seeds for {name}");
        for (number, seed) in seeds.iter().enumerate() {
            fs::write(corpus.join(format!("seed-{number}")), seed)?;
        }
        // An input that takes 10 s or 512 MB, all that a Pi Zero 2 has, counts as a fault too.
        let limits = ["-timeout=10", "-rss_limit_mb=512", "-print_final_stats=1"];
        let time = format!("-max_total_time={seconds}");
        if shell::run(cargo_fuzz("run").args([&name, "--", &time]).args(limits)).is_err() {
            failed.push(name);
        }
    }
    ensure!(
        failed.is_empty(),
        "faults were found in {}; the inputs are in fuzz/artifacts",
        failed.join(", ")
    );
    Ok(())
}

/// The parsers are safe Rust, so no sanitizer is needed, and stable Rust will do. Overflow checks and
/// debug assertions are on.
fn cargo_fuzz(subcommand: &str) -> Command {
    let mut command = shell::cargo();
    command.args([
        "fuzz",
        subcommand,
        "--sanitizer",
        "none",
        "--features",
        "link",
    ]);
    // Full optimisation would take several times as long to compile.
    command
        .args(["--codegen-units", "16"])
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "1");
    command
}

impl FuzzTarget {
    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    fn seeds(self) -> Result<Vec<Vec<u8>>> {
        let released = |folder: &str, extension| files(&format!("{RELEASE}/{folder}"), extension);
        Ok(match self {
            Self::Layout => [files("layouts", "toml")?, released("layouts", "toml")?].concat(),
            Self::Text => texts(&[Self::Layout.seeds()?, files("docs", "md")?].concat()),
            Self::Font => {
                let mut git = Command::new("git");
                git.current_dir(shell::root())
                    .args(["ls-files", "*.bdf", "*.pcf"]);
                let read = |path| fs::read(shell::root().join(path));
                shell::stdout(&mut git)?
                    .lines()
                    .map(read)
                    .collect::<Result<_, _>>()?
            }
            Self::Picture => {
                let jpegs = files("orchestrator/tests/content/files", "jpg")?;
                jpegs.into_iter().map(claim_large_size).collect()
            }
            // Frames of 4x2 pixels in two datagrams: untyped, RGB, RGBW and grey.
            Self::Ddp => [(0x00, 12), (0x0B, 12), (0x1B, 16), (0x23, 4)]
                .map(|(kind, half)| {
                    [
                        datagram(0x40, kind, 0, half),
                        datagram(0x41, kind, half, half),
                    ]
                    .concat()
                })
                .into(),
            // The tests of its parser hold a whole image, and some damaged ones.
            Self::Hex => {
                let source = fs::read_to_string(shell::root().join(HEX_PARSER))?;
                let images = source.split('"').filter(|text| text.starts_with(":0"));
                images.map(|it| it.replace("\\n", "\n").into()).collect()
            }
            // The raw strings in its tests are JSON, XML, RSS and Atom.
            Self::Feed => {
                let source = fs::read_to_string(shell::root().join(FEED_TESTS))?;
                let starts = source.split("r#\"").skip(1);
                let samples = starts.filter_map(|it| it.split("\"#").next());
                let table = "Prices\nitem;price\n\"Tea\";1.234,5\n";
                samples.chain([table]).map(Vec::from).collect()
            }
            Self::Socket => script("socket.txt")?,
            Self::Mqtt => script("mqtt.txt")?,
            Self::State => [
                released("state", "json")?,
                files("tui/tests/cli/fixtures", "json")?,
            ]
            .concat(),
        })
    }
}

fn files(folder: &str, extension: &str) -> Result<Vec<Vec<u8>>> {
    let entries = fs::read_dir(shell::root().join(folder)).context(folder.to_owned())?;
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == extension));
    paths.sort();
    paths.iter().map(|path| Ok(fs::read(path)?)).collect()
}

/// The strings and code spans in `files` that have markup or a field.
fn texts(files: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let lines = files
        .iter()
        .flat_map(|file| file.split(|&byte| byte == b'\n'));
    let quoted = lines.flat_map(|line| line.split(|byte| b"\"`".contains(byte)).skip(1).step_by(2));
    let marked = quoted.filter(|text| text.contains(&b'[') || text.contains(&b'{'));
    marked.map(Vec::from).collect()
}

/// Each line of one of the release's scripts, without the result that it expects.
fn script(name: &str) -> Result<Vec<Vec<u8>>> {
    let path = Path::new(RELEASE).join("scripts").join(name);
    let text = fs::read_to_string(shell::root().join(path))?;
    let lines = text
        .lines()
        .filter(|it| !it.is_empty() && !it.starts_with('#'));
    let inputs = lines.filter_map(|line| line.split("=>").next());
    Ok(inputs.map(|input| input.trim().into()).collect())
}

/// Makes a JPEG's header say 2048x1280 pixels, since a small picture is left to a library.
fn claim_large_size(mut jpeg: Vec<u8>) -> Vec<u8> {
    let is_frame = |bytes: &[u8]| matches!(bytes, [0xFF, 0xC0 | 0xC2, 0, _, 8]);
    if let Some(at) = jpeg.windows(5).position(is_frame) {
        jpeg[at + 5..at + 9].copy_from_slice(&[5, 0, 8, 0]);
    }
    jpeg
}

/// With its length in front, as the target takes it.
fn datagram(flags: u8, kind: u8, offset: u8, length: u8) -> Vec<u8> {
    let header = [10 + length, flags, 1, kind, 1, 0, 0, 0, offset, 0, length];
    header.into_iter().chain(0..length).collect()
}
