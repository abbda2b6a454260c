//! Readings over time, in braille: two seconds to a column.

use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Line;

use super::leds::braille;
use super::panel::draw_lines;
use crate::dashboard::area::cut_left;
use crate::dashboard::reading::Reading;
use crate::dashboard::theme;

/// Round bounds around the samples, far enough apart that the last digit's jitter looks small.
pub(super) fn bounds(reading: Reading, samples: &[Option<i32>]) -> Option<RangeInclusive<i32>> {
    let (low, high) = (
        *samples.iter().flatten().min()?,
        *samples.iter().flatten().max()?,
    );
    let step = match reading {
        Reading::Temperature => 5,
        Reading::Supply => 50,
        Reading::Phase => {
            let furthest = low.unsigned_abs().max(high.unsigned_abs()).max(1);
            let bound = i32::try_from(furthest.div_ceil(50) * 50).unwrap_or(i32::MAX);
            return Some(-bound..=bound);
        }
    };
    Some((low - 1).div_euclid(step) * step..=(high.div_euclid(step) + 1) * step)
}

/// Fills from each sample to the bottom, or for phase to zero. A single row is a bare line, since
/// filled ones would merge in a table.
pub(super) fn plot(
    reading: Reading,
    samples: &[Option<i32>],
    bounds: &RangeInclusive<i32>,
    rows: u16,
) -> Vec<Line<'static>> {
    let (low, high, dots) = (
        i64::from(*bounds.start()),
        i64::from(*bounds.end()),
        i64::from(rows) * 4,
    );
    let height = |value: i32| {
        ((i64::from(value) - low) * dots / (high - low).max(1)).clamp(0, (dots - 1).max(0))
    };
    let base = if reading == Reading::Phase {
        height(0)
    } else {
        0
    };
    let cell = |pair: &[Option<i32>], row: u16| {
        let glyph = braille(|x, y| {
            let dot = i64::from(row * 4 + 3 - y);
            let top = pair.get(usize::from(x)).copied().flatten().map(height);
            top.is_some_and(|top| {
                dot == top || rows > 1 && (top.min(base)..=top.max(base)).contains(&dot)
            })
        });
        match pair
            .iter()
            .flatten()
            .max_by_key(|&&value| reading.severity(value))
        {
            Some(&value) => glyph.to_string().fg(reading.colour(value)),
            None if rows > 1 && i64::from(row) == base / 4 => {
                braille(|x, y| x == 0 && i64::from(3 - y) == base % 4)
                    .to_string()
                    .fg(theme::BORDER)
            }
            None => " ".into(),
        }
    };
    (0..rows)
        .rev()
        .map(|row| samples.chunks(2).map(|pair| cell(pair, row)).collect())
        .collect()
}

/// Draws as many of the `latest` samples as fit. In a narrow graph, the bounds cover the oldest.
pub(super) fn draw(
    reading: Reading,
    latest: impl Fn(usize) -> Vec<Option<i32>>,
    mut area: Rect,
    buffer: &mut Buffer,
) {
    let axis_width = if area.height >= 2 && area.width >= 24 {
        8
    } else {
        0
    };
    let axis = cut_left(&mut area, axis_width);
    let samples = latest(usize::from(area.width) * 2);
    let Some(bounds) = bounds(reading, &samples) else {
        return;
    };
    draw_lines(plot(reading, &samples, &bounds, area.height), area, buffer);
    if area.height >= 2 && area.width >= 12 {
        for (y, value) in [
            (axis.top(), bounds.end()),
            (axis.bottom() - 1, bounds.start()),
        ] {
            let label = format!(
                "{:>1$} ",
                reading.format(*value),
                usize::from(axis.width.saturating_sub(1))
            );
            buffer.set_stringn(axis.x, y, label, 8, theme::MUTED);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rise_fills_upwards() {
        let samples = [30, 31, 32, 33, 34, 35, 36, 37].map(Some);
        let lines = plot(Reading::Temperature, &samples, &(30..=38), 2);
        assert_eq!(
            [lines[0].to_string(), lines[1].to_string()],
            ["  ⣠⣾", "⣠⣾⣿⣿"]
        );
    }
}
