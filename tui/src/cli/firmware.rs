//! `tilesign firmware`

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};
use miette::Diagnostic;
use tilesign_orchestrator::content::Period;
use tilesign_orchestrator::firmware_update::{
    FirmwareImage, InstalledFirmware, TileUpdate, UpdateOptions, UpdateOutcome, Updater,
    UpdaterError, describe_polarity,
};

use super::stopped_sign::{StoppedSign, StoppedSignArgs, location, open_failure};
use crate::failure::{Failure, Outcome};
use crate::format::{counted, table};
use crate::output::{print, print_to_stderr};
use crate::settings::Settings;

/// One image for each polarity.
const IMAGE_NAMES: [&str; 4] = [
    "matrix.hex",
    "matrix-rows-high.hex",
    "matrix-columns-low.hex",
    "matrix-rows-high-columns-low.hex",
];
const PACKAGE_FOLDER: &str = "/usr/share/tilesign/firmware";
const USE_A_PROGRAMMER: &str = "a tile with no boot loader goes on working, but only a programmer \
                                can update it: see docs/wiring.md";

#[derive(Debug, Subcommand)]
pub(super) enum FirmwareArgs {
    /// Print each XMEGA tile's firmware version and polarity
    List(StoppedSignArgs),
    /// Write new firmware to the XMEGA tiles that do not have it
    Update(UpdateArgs),
}

#[derive(Debug, Args)]
pub(super) struct UpdateArgs {
    #[command(flatten)]
    sign: StoppedSignArgs,
    /// A .hex file, even of an earlier version [default: the package's, for each tile's polarity]
    #[arg(long, value_name = "FILE")]
    image: Option<PathBuf>,
    /// Only this tile, named as `status` names it; may be repeated
    #[arg(long, value_name = "NAME")]
    tile: Vec<String>,
    /// How long to keep calling tiles that do not answer, while you switch them off and on
    /// [default: 1s]
    #[arg(long, value_name = "TIME")]
    wait: Option<Period>,
}

impl FirmwareArgs {
    pub(super) fn execute(self, settings: &Settings) -> Outcome {
        match self {
            Self::List(sign) => list(&sign.load(settings)?),
            Self::Update(update) => update.execute(settings),
        }
    }
}

fn open<'a>(sign: &'a StoppedSign, tiles: &[String]) -> Outcome<Updater<'a>> {
    let opened = Updater::open(&sign.layout, tiles, &sign.connector, sign.clock.clone());
    opened.map_err(|error| match error {
        UpdaterError::Bus(error) => open_failure(error),
        other => Failure::diagnosed(&other),
    })
}

fn list(sign: &StoppedSign) -> Outcome {
    // The list is of use without them too.
    let images = default_images().unwrap_or_default();
    let tiles = open(sign, &[])?.list();
    let rows = tiles.iter().map(|&(tile, found)| {
        let label = found.ok().and_then(InstalledFirmware::label);
        let advice = match found.map(|found| found.choose_image(&images, false)) {
            Ok(Ok(_)) => "update it",
            Ok(Err(UpdateOutcome::UpToDate)) => "up to date",
            Ok(Err(UpdateOutcome::Newer)) => "newer than this program's",
            Ok(Err(UpdateOutcome::NoLoader)) => "needs a programmer",
            _ => "",
        };
        [
            tile.name.clone(),
            location(&sign.layout, tile),
            found.map_or_else(|error| error.to_string(), |found| found.to_string()),
            label.map_or_else(String::new, |label| describe_polarity(label.polarity)),
            advice.into(),
        ]
    });
    print(&table(
        ["TILE", "ADDRESS", "FIRMWARE", "POLARITY", "STATE"],
        rows,
    ))
}

impl UpdateArgs {
    fn execute(self, settings: &Settings) -> Outcome {
        let sign = self.sign.load(settings)?;
        let images = match &self.image {
            Some(path) => vec![load_image(path)?],
            None => default_images()?,
        };
        let mut options = UpdateOptions::default();
        options.downgrade = self.image.is_some();
        options.wait = self.wait.map_or(options.wait, Period::get);

        let mut updater = open(&sign, &self.tile)?;
        print_to_stderr("asking the tiles for their firmware\n");
        let results = with_progress(|progress| updater.update(&images, options, progress));
        let rows = results.iter().map(|update| {
            [
                update.tile.name.clone(),
                location(&sign.layout, update.tile),
                update.before.map_or_else(String::new, |it| it.to_string()),
                describe(update, &images),
            ]
        });
        print(&table(["TILE", "ADDRESS", "HAD", "RESULT"], rows))?;
        conclude(&results)
    }
}

/// Progress is a bar on a terminal, and elsewhere a line for each quarter.
fn with_progress<T>(work: impl FnOnce(&mut dyn FnMut(usize, usize)) -> T) -> T {
    let style = ProgressStyle::with_template("writing {wide_bar} {pos} of {len} pages");
    let bar = ProgressBar::no_length().with_style(style.unwrap_or(ProgressStyle::default_bar()));
    let mut quarters_told = 0;
    let result = work(&mut |done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        let quarters = (4 * done).checked_div(total).unwrap_or(0);
        if quarters > quarters_told && !io::stderr().is_terminal() {
            quarters_told = quarters;
            print_to_stderr(&format!("writing: {done} of {total} pages\n"));
        }
    });
    bar.finish_and_clear();
    result
}

fn describe(update: &TileUpdate<'_>, images: &[FirmwareImage]) -> String {
    let label = update.before.and_then(InstalledFirmware::label);
    let image = label.and_then(|label| images.iter().find(|image| image.suits(label)));
    match (update.outcome, label, image) {
        (UpdateOutcome::Updated, _, Some(image)) => {
            format!(
                "updated to {}, and verified",
                InstalledFirmware::from(image)
            )
        }
        (UpdateOutcome::UpToDate, ..) => "up to date".into(),
        (UpdateOutcome::Newer, ..) => "left alone: newer than the image".into(),
        (UpdateOutcome::NoImage, Some(label), _) => {
            if images.iter().any(|image| image.label().chip == label.chip) {
                let needed = describe_polarity(label.polarity);
                format!("refused: it needs an image for {needed}")
            } else {
                "refused: the image is for another chip".into()
            }
        }
        (UpdateOutcome::NoLoader, ..) => "left alone: needs a programmer".into(),
        (UpdateOutcome::Failed(error), ..) => format!("failed: {error}"),
        _ => "left alone".into(),
    }
}

/// Prints the totals, and fails if any tile with tilesign's firmware is left without the image.
fn conclude(updates: &[TileUpdate<'_>]) -> Outcome {
    let count = |outcome| updates.iter().filter(|it| it.outcome == outcome).count();
    print(&format!(
        "\n{} updated, and {} up to date already.\n",
        counted(count(UpdateOutcome::Updated), "tile", "tiles"),
        count(UpdateOutcome::UpToDate)
    ))?;

    let mut remedies: Vec<_> = updates.iter().filter_map(remedy).collect();
    if remedies.is_empty() {
        return Ok(());
    }
    let tiles = counted(remedies.len(), "tile was", "tiles were");
    remedies.sort();
    remedies.dedup();
    Err(Failure::new(
        format!("{tiles} not updated"),
        remedies.join("\n"),
    ))
}

fn remedy(update: &TileUpdate<'_>) -> Option<String> {
    match update.outcome {
        UpdateOutcome::Failed(error) => error.help().map(|help| help.to_string()),
        UpdateOutcome::NoImage => Some(
            "a tile takes only an image for its own chip and polarity: build that with `cargo xtask \
             firmware matrix --rows LEVEL --columns LEVEL`"
                .into(),
        ),
        UpdateOutcome::NoLoader if update.before != Some(InstalledFirmware::Other) => {
            Some(USE_A_PROGRAMMER.into())
        }
        _ => None,
    }
}

fn load_image(path: &Path) -> Outcome<FirmwareImage> {
    FirmwareImage::load(path).map_err(|error| Failure::Plain {
        message: format!("{}: {error}", path.display()),
        hint: error.help().map(|help| help.to_string()),
    })
}

/// Those that were installed with this program, or else built beside it in `target/firmware`.
fn default_images() -> Outcome<Vec<FirmwareImage>> {
    let program = std::env::current_exe().unwrap_or_default();
    let prefix = program.ancestors().nth(2).into_iter();
    let own = prefix.flat_map(|it| [it.join("share/tilesign/firmware"), it.join("firmware")]);
    for folder in own.chain([PACKAGE_FOLDER.into()]) {
        let paths = IMAGE_NAMES.map(|name| folder.join(name)).into_iter();
        let paths: Vec<_> = paths.filter(|path| path.exists()).collect();
        if !paths.is_empty() {
            return paths.iter().map(|path| load_image(path)).collect();
        }
    }
    Err(Failure::new(
        format!("there is no firmware in {PACKAGE_FOLDER}"),
        "install the package, or build an image with `cargo xtask firmware matrix` and name it \
         with --image",
    ))
}
