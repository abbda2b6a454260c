//! `tilesign check --fetch`

use serde_json::{Value, json};
use tilesign_orchestrator::layout::Layout;

use crate::failure::{Failure, Outcome};
use crate::readings::fetch_all;
use crate::settings::Settings;

/// Each feed's name, and why it could not be read.
#[derive(Default)]
pub(super) struct FeedChecks(Vec<(String, Option<Failure>)>);

impl FeedChecks {
    pub(super) fn fetch(layout: &Layout, settings: &Settings) -> Self {
        let feeds: Vec<_> = layout.feeds.iter().collect();
        let readings = feeds.iter().zip(fetch_all(&feeds, settings));
        Self(
            readings
                .map(|(feed, it)| (feed.name().into(), it.err()))
                .collect(),
        )
    }

    pub(super) fn to_json(&self) -> Vec<Value> {
        let entry = |(name, failure): &(_, _)| match failure {
            Some(Failure::Plain { message, .. }) => json!({"name": name, "error": message}),
            _ => json!({"name": name, "error": null}),
        };
        self.0.iter().map(entry).collect()
    }

    pub(super) fn summary(&self) -> String {
        let working = self.0.iter().filter(|(_, failure)| failure.is_none());
        working
            .flat_map(|(name, _)| ["Feed ", name, " works.\n"])
            .collect()
    }

    /// Reports each failure but the last, which it returns.
    pub(super) fn outcome(self) -> Outcome {
        let mut failures: Vec<_> = self.0.into_iter().filter_map(|(_, it)| it).collect();
        let last = failures.pop();
        failures.iter().for_each(Failure::report);
        last.map_or(Ok(()), Err)
    }
}
