//! A value shown as a number or a time: the `.1f` of `{power:.1f}`, or the `%H:%M` of `{due:%H:%M}`.

use jiff::{Timestamp, civil};

use super::time_format::TimeFormatter;

/// Unix times from here on are taken as milliseconds. As seconds, they would be after the year 5000.
const MIN_MILLISECONDS: f64 = 1e11;

#[derive(Debug)]
pub(in crate::content) enum ValueFormat {
    Number(NumberFormat),
    Time(String),
}

/// As in Python: `+`, `0`, a width, `,`, a precision, and `f` or `d`.
#[derive(Debug)]
pub(in crate::content) struct NumberFormat {
    has_plus: bool,
    pads_with_zeros: bool,
    width: u8,
    groups_thousands: bool,
    decimals: u8,
}

impl ValueFormat {
    pub(super) fn parse(format: &str) -> Option<Self> {
        // `%d` or `%.1f` alone is meant as printf's, and would show a piece of a date in 1970.
        let is_printf = |directive: &str| {
            let letter = directive.trim_start_matches(|it: char| it == '.' || it.is_ascii_digit());
            letter.starts_with(['d', 'f', 's'])
        };
        let is_time =
            !format.split('%').skip(1).all(is_printf) && TimeFormatter::is_time_format(format);
        (NumberFormat::parse(format).map(Self::Number))
            .or_else(|| is_time.then(|| Self::Time(format.to_owned())))
    }

    /// A value of another kind, such as "Cancelled" in place of a time, is written as it is.
    pub(super) fn write(&self, value: &str, formatter: &TimeFormatter, out: &mut String) {
        let number = value.trim().parse().ok().filter(|it: &f64| it.is_finite());
        match (self, number) {
            (Self::Number(format), Some(number)) => format.write(number, out),
            (Self::Number(_), None) => out.push_str(value),
            (Self::Time(format), _) => match instant(value.trim(), number, formatter) {
                Some(instant) => _ = formatter.write_time(format, instant, out),
                None => out.push_str(value),
            },
        }
    }
}

/// A time with no offset is in the sign's zone.
fn instant(value: &str, number: Option<f64>, formatter: &TimeFormatter) -> Option<Timestamp> {
    if let Some(number) = number {
        let per_second = if number < MIN_MILLISECONDS { 1.0 } else { 1e3 };
        #[expect(
            clippy::cast_possible_truncation,
            reason = "it saturates, and is then refused"
        )]
        return Timestamp::from_second((number / per_second) as i64).ok();
    }
    value.parse().ok().or_else(|| {
        let on_any_day = |time| civil::date(2000, 1, 1).to_datetime(time);
        let local = value.parse().or_else(|_| value.parse().map(on_any_day));
        formatter.time_zone.to_timestamp(local.ok()?).ok()
    })
}

impl NumberFormat {
    fn parse(format: &str) -> Option<Self> {
        let (rest, decimals) = if let Some(rest) = format.strip_suffix('d') {
            (rest, 0)
        } else {
            let (rest, decimals) = format.strip_suffix('f')?.split_once('.')?;
            (rest, decimals.parse().ok().filter(|&it| it <= 9)?)
        };
        let (unsigned, groups_thousands) = (rest.strip_prefix('+'), rest.ends_with(','));
        let width = unsigned.unwrap_or(rest);
        let width = width.strip_suffix(',').unwrap_or(width);
        Some(Self {
            has_plus: unsigned.is_some(),
            pads_with_zeros: width.starts_with('0'),
            width: format!("0{width}").parse().ok().filter(|&it| it <= 20)?,
            groups_thousands,
            decimals,
        })
    }

    fn write(&self, number: f64, out: &mut String) {
        // People round a half up, and Rust rounds it to the even digit.
        let size = number.abs();
        let size = if size.fract() > 0.0 {
            size.next_up()
        } else {
            size
        };
        let mut digits = format!("{size:.*}", self.decimals.into());
        let is_zero = digits.bytes().all(|it| matches!(it, b'0' | b'.'));
        let sign = match (number < 0.0 && !is_zero, self.has_plus) {
            (true, _) => "-",
            (false, true) => "+",
            (false, false) => "",
        };
        if self.groups_thousands {
            let whole = digits.find('.').unwrap_or(digits.len());
            for place in (1..whole).rev().skip(2).step_by(3) {
                digits.insert(place, ',');
            }
        }
        let missing = usize::from(self.width).saturating_sub(sign.len() + digits.len());
        if self.pads_with_zeros {
            out.extend([sign, &"0".repeat(missing), &digits]);
        } else {
            out.extend([&" ".repeat(missing), sign, &digits]);
        }
    }
}
