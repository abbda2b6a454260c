//! Where a preview's feeds get their readings.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use tilesign_orchestrator::content::Cue;
use tilesign_orchestrator::feed;
use tilesign_orchestrator::layout::Layout;

use crate::failure::{Failure, Outcome};
use crate::format::printable;
use crate::readings::{fetch_all, find_feed, read_sample};
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(super) struct FeedOptions {
    /// A sample to read in place of a feed's source; may be given again
    #[arg(long = "feed", value_name = "NAME=FILE", value_parser = sample)]
    samples: Vec<(String, PathBuf)>,
    /// Fetch the URLs and topics of the feeds that have no sample
    #[arg(long)]
    fetch: bool,
}

fn sample(word: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, path) = word.split_once('=').ok_or("expected NAME=FILE")?;
    Ok((name.into(), path.into()))
}

impl FeedOptions {
    /// Each reading with its feed's name. A feed that is among `values` is left to that.
    pub(super) fn cues<'a>(
        &self,
        layout: &'a Layout,
        values: &[(String, String)],
        settings: &Settings,
    ) -> Outcome<Vec<(&'a str, Cue)>> {
        let mut cues = Vec::new();
        for (name, path) in &self.samples {
            let feed = find_feed(layout, name)?;
            cues.push((feed.name(), feed::cue(feed, &read_sample(feed, path)?)));
        }
        let is_given = |name: &str| {
            cues.iter().any(|(given, _)| *given == name)
                || values.iter().any(|(given, _)| given == name)
        };
        let others = layout.feeds.iter().filter(|feed| !is_given(feed.name()));
        let (wanted, unfetched): (Vec<_>, _) = others.partition(|it| self.fetch || it.is_file());
        for name in unfetched.iter().map(|feed| feed.name()) {
            let hint = format!("give a sample with --feed {name}=FILE, or add --fetch");
            warn(&format!("feed {name} is not fetched"), &hint);
        }
        for (feed, reading) in wanted.iter().zip(fetch_all(&wanted, settings)) {
            match reading {
                Ok(reading) => cues.push((feed.name(), feed::cue(feed, &reading))),
                // The file may exist only on the sign's own machine.
                Err(Failure::Plain { message, .. }) if !self.fetch => {
                    warn(
                        &message,
                        &format!("give a sample with --feed {}=FILE", feed.name()),
                    );
                }
                Err(failure) => return Err(failure),
            }
        }
        Ok(cues)
    }
}

fn warn(message: &str, hint: &str) {
    let _ = writeln!(
        io::stderr(),
        "warning: {}\nhint: {hint}",
        printable(message)
    );
}
