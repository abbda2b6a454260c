//! The last few minutes of every reading, a sample a second.

use std::collections::VecDeque;

use tilesign_orchestrator::status::Status;

use super::reading::Reading;

/// Enough for a graph 150 columns wide; 3.5 MB for 480 tiles.
const MAX_SAMPLES: usize = 300;

/// Oldest first, with none where there was no fresh value.
#[derive(Clone, Debug, Default)]
struct Series(VecDeque<Option<i32>>);

impl Series {
    fn push(&mut self, sample: Option<i32>) {
        if self.0.len() == MAX_SAMPLES {
            self.0.pop_front();
        }
        self.0.reserve_exact(MAX_SAMPLES - self.0.len());
        self.0.push_back(sample);
    }

    fn latest(&self, count: usize, unseen: usize) -> Vec<Option<i32>> {
        let end = self.0.len().saturating_sub(unseen);
        let mut samples = vec![None; count.saturating_sub(end)];
        samples.extend(self.0.range(end.saturating_sub(count)..end));
        samples
    }
}

#[derive(Debug, Default)]
pub(super) struct History {
    /// In the layout's order.
    tiles: Vec<[Series; Reading::ALL.len()]>,
    sampled_at_s: Option<u64>,
    /// How many new samples are hidden, so that graphs move only in the redraws that update
    /// readings.
    unseen: usize,
}

impl History {
    pub(super) fn record(&mut self, status: &Status) {
        let restarted = self.sampled_at_s > Some(status.uptime_s);
        if restarted || self.tiles.len() != status.tiles.len() {
            self.tiles = vec![Default::default(); status.tiles.len()];
            self.sampled_at_s = None;
        }
        let elapsed_s = self.sampled_at_s.map_or(1, |then| status.uptime_s - then);
        self.sampled_at_s = Some(status.uptime_s);
        for age_s in (0..elapsed_s.min(MAX_SAMPLES as u64)).rev() {
            self.unseen += 1;
            for (tile, all_series) in status.tiles.iter().zip(&mut self.tiles) {
                for (reading, series) in Reading::ALL.into_iter().zip(all_series) {
                    series.push(reading.fresh(tile).filter(|_| age_s == 0));
                }
            }
        }
    }

    /// Shows what has been recorded.
    pub(super) const fn refresh(&mut self) {
        self.unseen = 0;
    }

    /// Exactly `count` samples of one tile that end with the newest.
    pub(super) fn latest(&self, tile: usize, reading: Reading, count: usize) -> Vec<Option<i32>> {
        self.tiles.get(tile).map_or_else(
            || vec![None; count],
            |series| series[reading as usize].latest(count, self.unseen),
        )
    }
}

#[cfg(test)]
mod tests {
    use tilesign_orchestrator::status::TileStatus;
    use tilesign_orchestrator::units::Celsius;

    use super::*;

    fn after(samples: impl IntoIterator<Item = (u64, i16)>) -> History {
        let mut history = History::default();
        for (uptime_s, celsius) in samples {
            let tile = TileStatus {
                temperature_c: Some(Celsius(celsius)),
                ..TileStatus::default()
            };
            history.record(&Status {
                uptime_s,
                tiles: vec![tile],
                ..Status::default()
            });
        }
        history.refresh();
        history
    }

    #[test]
    fn each_second_has_one_sample_or_a_gap() {
        let history = after([(5, 30), (5, 99), (6, 31), (8, 33)]);
        assert_eq!(
            history.latest(0, Reading::Temperature, 5),
            [None, Some(30), Some(31), None, Some(33)]
        );
    }

    #[test]
    fn a_restart_begins_afresh() {
        let history = after([(5, 30), (0, 20)]);
        assert_eq!(history.latest(0, Reading::Temperature, 2), [None, Some(20)]);
    }

    #[test]
    fn old_samples_are_dropped() {
        let history = after((0..1000).map(|second| (second, 30)));
        let kept = history.latest(0, Reading::Temperature, 1000);
        assert_eq!(kept.into_iter().flatten().count(), 300);
    }
}
