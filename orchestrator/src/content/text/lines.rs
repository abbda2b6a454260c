//! Breaks shaped text into lines, and puts each line in the order in which it is seen.

use unicode_bidi::BidiInfo;

use super::shaper::Cluster;

/// What to do about line breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LineBreaks {
    /// Break where the text does.
    AsWritten,
    /// Never break.
    OneLine,
    /// Also break to stay within this width.
    Wrapped(i32),
}

pub(super) struct Line {
    /// The index of each cluster and its distance from the line's start, from left to right.
    pub clusters: Vec<(usize, i32)>,
    pub width: i32,
}

#[derive(Default)]
pub(super) struct Lines {
    pub all: Vec<Line>,
    /// That of the widest.
    pub width: i32,
    pub split_a_word: bool,
}

/// Whether a line may end between two characters. Chinese and Japanese have no spaces to go by.
fn may_break(before: char, after: char) -> bool {
    let is_cjk = |letter| matches!(letter, '\u{2E80}'..='\u{9FFF}' | '\u{FF00}'..='\u{FFEF}');
    let closes = || "、。，．！？：；）」』ー".contains(after);
    match before {
        ' ' => true,
        '-' | '–' | '—' | '/' => after.is_alphabetic(),
        '（' | '「' | '『' => false,
        _ => (is_cjk(before) || is_cjk(after)) && !closes(),
    }
}

impl Lines {
    pub(super) fn new(clusters: &[Cluster<'_>], breaks: LineBreaks) -> Self {
        let mut lines = Self::default();
        let ends_line =
            |cluster: &Cluster<'_>| cluster.letter.value == '\n' && breaks != LineBreaks::OneLine;
        let mut first = 0;
        for written in clusters.split(ends_line) {
            let mut start = 0;
            while let LineBreaks::Wrapped(width) = breaks
                && let Some(length) = lines.find_break(&written[start..], width)
            {
                lines.push(&written[start..start + length], first + start);
                start += length;
                start += (written[start..]
                    .iter()
                    .take_while(|it| it.letter.is_blank()))
                .count();
            }
            lines.push(&written[start..], first + start);
            first += written.len() + 1;
        }
        lines
    }

    /// How many of `clusters` go on a line of `width`, unless they all do.
    fn find_break(&mut self, clusters: &[Cluster<'_>], width: i32) -> Option<usize> {
        let first_lit = clusters.iter().position(|it| !it.letter.is_blank())?;
        let (mut pen, mut between_words) = (-clusters[0].bearing, None);
        for (at, cluster) in clusters.iter().enumerate() {
            if at > first_lit {
                if may_break(clusters[at - 1].letter.value, cluster.letter.value) {
                    between_words = Some(at);
                }
                if !cluster.letter.is_blank() && pen + cluster.width > width {
                    self.split_a_word |= between_words.is_none();
                    return between_words.or(Some(at));
                }
            }
            pen += cluster.advance;
        }
        None
    }

    /// Adds a line of `clusters`, the first of which has the index `first`.
    fn push(&mut self, clusters: &[Cluster<'_>], first: usize) {
        let last_lit = clusters.iter().rposition(|it| !it.letter.is_blank());
        let clusters = &clusters[..last_lit.map_or(0, |at| at + 1)];
        let levels: Vec<_> = clusters.iter().map(|it| it.letter.level).collect();
        let order = BidiInfo::reorder_visual(&levels);
        let mut pen = order.first().map_or(0, |&at| -clusters[at].bearing);
        let mut width = 0;
        let place = |at: usize| {
            let x = pen;
            (width, pen) = (x + clusters[at].width, x + clusters[at].advance);
            (first + at, x)
        };
        let clusters = order.into_iter().map(place).collect();
        self.width = self.width.max(width);
        self.all.push(Line { clusters, width });
    }
}
