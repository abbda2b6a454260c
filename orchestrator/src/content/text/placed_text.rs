//! A template in its box, kept typeset as its clocks and values change.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, LazyLock, Weak};
use std::time::Instant;

use jiff::{SignedDuration, Timestamp};
use parking_lot::Mutex;

use super::background::TypesettingJob;
use super::block::TextBlock;
use super::template::Template;
use super::typesetter::Typesetter;
use super::warning::TextWarning;
use crate::content::data::Values;
use crate::content::timeline::{Nanos, SECOND, UNKNOWN_TIME};

/// Text that has not been drawn for this long lets go of most of its glyphs.
const IDLE_AFTER: Nanos = 3 * SECOND;

/// Where text is typeset when it changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::content) enum Typesetting {
    /// By the caller, so that every frame is exact.
    #[default]
    Inline,
    /// By other threads, for which the caller waits until then at most. Clocks are set a second
    /// ahead. Text that is not ready shows as it was.
    Background(Instant),
}

/// All that decides which block is shown.
#[derive(Clone, Debug, Default)]
struct TextInputs {
    /// The start of the epoch, if the text has no clock.
    second: Timestamp,
    values: Vec<Option<Arc<str>>>,
    /// The page of its scrolling; none while it is idle or short.
    page: Option<i32>,
}

impl PartialEq for TextInputs {
    /// Values are compared by address, since a thousand scenes may show the same long one.
    fn eq(&self, other: &Self) -> bool {
        let address = |value: &Option<Arc<str>>| value.as_ref().map(|text| text.as_ptr());
        (self.second, self.page) == (other.second, other.page)
            && (self.values.iter().map(address)).eq(other.values.iter().map(address))
    }
}

#[derive(Clone, Debug)]
pub(in crate::content) struct PlacedText {
    template: Arc<Template>,
    typesetter: Typesetter,
    wanted: TextInputs,
    block: Arc<TextBlock>,
    /// What `block` was set for, once it is ready.
    shown: Option<TextInputs>,
    pending: Option<(TextInputs, Arc<TypesettingJob>)>,
    /// The time of the last refresh, and what that was when the text was last drawn.
    time: Nanos,
    drawn_at: Option<Nanos>,
}

impl PlacedText {
    /// Typesets it once, without its values, which also unpacks the glyphs that it will need.
    pub(in crate::content) fn new(template: Arc<Template>, typesetter: Typesetter) -> Self {
        let wanted = TextInputs::default();
        let is_fixed = !template.has_clock() && template.names().is_empty();
        Self {
            block: typeset(&template, &typesetter, &wanted),
            shown: is_fixed.then(|| wanted.clone()),
            template,
            typesetter,
            wanted,
            pending: None,
            time: 0,
            drawn_at: None,
        }
    }

    pub(in crate::content) fn block(&self) -> &TextBlock {
        &self.block
    }

    pub(in crate::content) fn warnings(&self) -> impl Iterator<Item = &TextWarning> {
        self.template.warnings().iter().chain(&self.block.warnings)
    }

    /// How it reads as last refreshed.
    pub(in crate::content) fn words(&self) -> String {
        let styled = self.template.fill(self.wanted.second, &self.wanted.values);
        styled.text().to_owned()
    }

    /// Whether what it should read is still being typeset.
    pub(in crate::content) fn is_behind(&self) -> bool {
        self.shown.as_ref() != Some(&self.wanted)
    }

    /// Brings its clocks and values up to date.
    pub(in crate::content) fn refresh(
        &mut self,
        now: Timestamp,
        values: &Values,
        time: Nanos,
        typesetting: Typesetting,
    ) {
        self.time = time;
        if self.template.has_clock() {
            self.wanted.second = now;
        }
        let current = (self.template.names().iter()).map(|name| values.get(name, time).cloned());
        self.wanted.values.clear();
        self.wanted.values.extend(current);
        if (self.drawn_at.take_if(|at| (time - *at).abs() > IDLE_AFTER)).is_some() {
            self.wanted.page = None;
        }
        self.update(typesetting);
    }

    /// Whether its block can be shown: not if it stands in for clocks and values not yet known.
    pub(in crate::content) const fn is_ready(&self) -> bool {
        self.shown.is_some()
    }

    /// Makes sure of the glyphs that show once it has `scrolled` that far.
    pub(in crate::content) fn prepare_to_draw(&mut self, scrolled: i32, typesetting: Typesetting) {
        self.drawn_at = Some(self.time);
        if let Some(page) = self.block.page_at(scrolled) {
            self.wanted.page = Some(page);
            if self.is_behind() {
                self.update(typesetting);
            }
        }
    }

    fn update(&mut self, typesetting: Typesetting) {
        let Typesetting::Background(deadline) = typesetting else {
            if self.is_behind() {
                self.block = typeset(&self.template, &self.typesetter, &self.wanted);
                self.shown = Some(self.wanted.clone());
            }
            return;
        };
        self.collect(None);
        if self.is_behind() {
            // The next second was begun with values that have changed since. Any other job is left
            // to finish, or a value that changes faster than it is set would never show.
            (self.pending).take_if(|(inputs, _)| inputs.second > self.wanted.second);
            if self.pending.is_none() {
                self.start(self.wanted.clone());
                self.collect(Some(deadline));
            }
        }
        if self.template.has_clock()
            && self.pending.is_none()
            && self.wanted.second != UNKNOWN_TIME
            && let Ok(second) = self.wanted.second.checked_add(SignedDuration::from_secs(1))
        {
            let wanted = self.wanted.clone();
            self.start(TextInputs { second, ..wanted });
        }
    }

    fn start(&mut self, inputs: TextInputs) {
        let bytes = self.template.max_bytes(&inputs.values);
        let work = (
            self.template.clone(),
            self.typesetter.clone(),
            inputs.clone(),
        );
        let work = move || typeset(&work.0, &work.1, &work.2);
        let job = TypesettingJob::start(work, bytes, self.drawn_at.is_some());
        self.pending = Some((inputs, job));
    }

    /// Shows the pending block, if it is ready by `deadline` and its second has come.
    fn collect(&mut self, deadline: Option<Instant>) {
        if let Some((inputs, job)) = &self.pending
            && inputs.second <= self.wanted.second
            && let Some(block) = job.result(deadline)
        {
            self.block = block;
            self.shown = self.pending.take().map(|(inputs, _)| inputs);
        }
    }
}

/// The blocks that are in use, by a hash of all that decides them. So a clock that shows minutes
/// is set once a minute, and scenes that read the same share their work.
#[derive(Default)]
struct BlocksInUse {
    hasher: RandomState,
    blocks: Mutex<HashMap<u64, Weak<TextBlock>>>,
}

static IN_USE: LazyLock<BlocksInUse> = LazyLock::new(BlocksInUse::default);

fn typeset(template: &Template, typesetter: &Typesetter, inputs: &TextInputs) -> Arc<TextBlock> {
    let styled = template.fill(inputs.second, &inputs.values);
    let forms = template.widest_forms(&inputs.values);
    let key = (IN_USE.hasher).hash_one((&styled, &forms, typesetter, inputs.page));
    if let Some(block) = IN_USE.blocks.lock().get(&key).and_then(Weak::upgrade) {
        return block;
    }
    let block = Arc::new(typesetter.set(&styled, &forms, inputs.page));
    let mut blocks = IN_USE.blocks.lock();
    if blocks.len() == blocks.capacity() {
        blocks.retain(|_, block| block.strong_count() > 0);
    }
    blocks.insert(key, Arc::downgrade(&block));
    block
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::time::Duration;

    use jiff::tz::TimeZone;

    use super::*;
    use crate::canvas::{Pixel, Size};
    use crate::content::data::TimeFormatter;
    use crate::content::font::FontLibrary;

    fn placed(text: &str) -> PlacedText {
        let formatter = TimeFormatter {
            time_zone: TimeZone::UTC,
            deadline: None,
        };
        let fonts = FontLibrary::default();
        let template = Template::new(text, false, Pixel::WHITE, formatter, &fonts);
        let typesetter = Typesetter {
            size: Size::new(96, 8),
            ..Typesetter::default()
        };
        PlacedText::new(Arc::new(template.unwrap()), typesetter)
    }

    fn without_waiting() -> Typesetting {
        Typesetting::Background(Instant::now())
    }

    fn await_job(text: &PlacedText) {
        let (_, job) = text.pending.as_ref().unwrap();
        assert!(
            job.result(Some(Instant::now() + Duration::from_secs(60)))
                .is_some()
        );
    }

    #[test]
    fn long_text_holds_up_neither_the_caller_nor_a_clock() {
        let barrier = Arc::new(Barrier::new(2));
        let in_job = barrier.clone();
        let stall = move || {
            in_job.wait();
            in_job.wait();
            Arc::default()
        };
        let _stalled = TypesettingJob::start(stall, usize::MAX, true);
        barrier.wait();
        let stalled_after = |seconds| {
            let later = Instant::now() + std::time::Duration::from_secs(seconds);
            crate::content::is_typesetting_stalled(later)
        };
        assert!(!stalled_after(0) && stalled_after(121));

        let mut long = placed("{news}");
        long.wanted.values = vec![Some("word ".repeat(3000).into())];
        long.update(without_waiting());
        assert!(long.is_behind() && !long.is_ready());

        let mut clock = placed("{time:%T}");
        clock.update(without_waiting());
        for (second, expected) in [(0, "00:00:00"), (1, "00:00:01"), (2, "00:00:02")] {
            // After the first, each second has been begun before it is asked for.
            await_job(&clock);
            let now = Timestamp::from_second(second).unwrap();
            if second > 0 || clock.is_behind() {
                clock.refresh(now, &Values::default(), 0, without_waiting());
            }
            assert_eq!(
                (&*clock.block().summary, clock.is_behind()),
                (expected, false)
            );
        }

        barrier.wait();
        await_job(&long);
        long.update(without_waiting());
        assert!(!long.is_behind() && long.block().summary.starts_with("word word"));
    }

    #[test]
    fn scenes_keep_few_glyphs_of_a_long_value_and_share_those() {
        let value: Arc<str> = "x".repeat(16 << 10).into();
        let [mut one, other] = [(); 2].map(|()| {
            let mut text = placed("{news}");
            text.wanted.values = vec![Some(value.clone())];
            text.update(Typesetting::Inline);
            text
        });
        assert!(Arc::ptr_eq(&one.block, &other.block));
        assert!(one.block.size.0 > 16 << 10 && one.block.glyphs.len() <= 512);
        one.prepare_to_draw(50_000, Typesetting::Inline);
        assert!(one.block.glyphs.len() <= 512);
    }
}
