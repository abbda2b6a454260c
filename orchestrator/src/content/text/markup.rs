//! Reads `[tags]` and `{fields}`. Whatever is not exactly one of them is text, so nothing fails.

use super::clock::{self, Clock};
use super::template::{Field, Piece};
use crate::canvas::Pixel;
use crate::content::{Color, values};

/// The most bytes between two brackets. It keeps the search for the closing one short.
const LONGEST_MARK: usize = 256;

#[derive(Clone, Copy)]
struct Style {
    color: Pixel,
    dim: bool,
    blink: bool,
}

impl Style {
    /// The style inside a tag such as `red blink`.
    fn within(mut self, tag: &str) -> Option<Self> {
        for word in tag.split(' ') {
            match word {
                "dim" => self.dim = true,
                "blink" => self.blink = true,
                // "[#123]" is more likely a ticket than a colour, and "[Green]" a railway line.
                _ if word.starts_with('#') && word.len() != "#rrggbb".len() => return None,
                _ if word.starts_with(char::is_uppercase) => return None,
                _ => self.color = Color::parse(word)?.0,
            }
        }
        Some(self)
    }

    fn ink(self) -> Pixel {
        let Pixel { r, g, b, .. } = self.color;
        let [r, g, b] = [r, g, b].map(|level| if self.dim { level.div_ceil(2) } else { level });
        let steady = Pixel::rgb(r, g, b);
        Pixel {
            blink: self.blink && steady != Pixel::BLACK,
            ..steady
        }
    }
}

enum Mark {
    Open(Style),
    Close,
    Field(Field),
}

/// Splits `text` into pieces, each with its ink. Outside all tags that is `base`.
pub(super) fn parse(text: &str, base: Pixel) -> Vec<(Piece, Pixel)> {
    let mut style = Style {
        color: base,
        dim: false,
        blink: base.blink,
    };
    let mut outer = Vec::new();
    let mut pieces = Vec::new();
    let mut rest = text;
    while let Some(at) = rest.find(['[', '{']) {
        push_text(&mut pieces, &rest[..at], style.ink());
        rest = &rest[at..];
        let mut length = 1;
        if let Some(mark) = doubled(rest, style) {
            push_text(&mut pieces, mark, style.ink());
            length = mark.len() + 2;
        } else {
            match mark(rest, style) {
                Some((Mark::Open(inner), end)) => {
                    outer.push(std::mem::replace(&mut style, inner));
                    length = end;
                }
                Some((Mark::Close, end)) if !outer.is_empty() => {
                    style = outer.pop().unwrap_or(style);
                    length = end;
                }
                Some((Mark::Field(field), end)) => {
                    pieces.push((Piece::Field(Box::new(field)), style.ink()));
                    length = end;
                }
                _ => push_text(&mut pieces, &rest[..1], style.ink()),
            }
        }
        rest = &rest[length..];
    }
    push_text(&mut pieces, rest, style.ink());
    pieces
}

fn push_text(pieces: &mut Vec<(Piece, Pixel)>, text: &str, ink: Pixel) {
    match pieces.last_mut() {
        Some((Piece::Text(last), last_ink)) if *last_ink == ink => last.push_str(text),
        _ if text.is_empty() => {}
        _ => pieces.push((Piece::Text(text.to_owned()), ink)),
    }
}

/// For text that starts `[[red]]` or `{{name}}`, the mark inside, which is then meant literally.
fn doubled(text: &str, style: Style) -> Option<&str> {
    let inner = &text[1..];
    let (_, end) = mark(inner, style)?;
    let (inner_bytes, outer_bytes) = (inner.as_bytes(), text.as_bytes());
    (inner_bytes[0] == outer_bytes[0] && inner_bytes.get(end) == Some(&inner_bytes[end - 1]))
        .then(|| &inner[..end])
}

/// The mark that `text` starts with, and its length.
fn mark(text: &str, style: Style) -> Option<(Mark, usize)> {
    let (open, close) = match text.bytes().next()? {
        b'[' => (b'[', b']'),
        b'{' => (b'{', b'}'),
        _ => return None,
    };
    let mut bytes = text.bytes().enumerate().skip(1).take(LONGEST_MARK + 1);
    let (end, found) = bytes.find(|&(_, byte)| byte == open || byte == close)?;
    let inside = (found == close).then(|| &text[1..end])?;
    let mark = if open == b'{' {
        Mark::Field(field(inside)?)
    } else if let Some(tag) = inside.strip_prefix('/') {
        (tag.is_empty() || style.within(tag).is_some()).then_some(Mark::Close)?
    } else {
        Mark::Open(style.within(inside)?)
    };
    Some((mark, end + 1))
}

/// Splits at the first `separator`, if there is one.
fn split(text: &str, separator: char) -> (&str, Option<String>) {
    (text.split_once(separator)).map_or((text, None), |(head, tail)| (head, Some(tail.to_owned())))
}

fn field(inside: &str) -> Option<Field> {
    let time = |format: Option<String>, default: &str| {
        let format = format.unwrap_or_else(|| default.to_owned());
        Clock::is_time_format(&format).then_some(Field::Time { format })
    };
    match split(inside, ':') {
        ("time", format) => return time(format, "%H:%M"),
        ("date", format) => return time(format, "%Y-%m-%d"),
        _ => {}
    }
    let (subject, otherwise) = split(inside, '|');
    match split(subject, ':') {
        ("countdown", format) => clock::write_countdown(format.as_deref(), 0, &mut String::new())
            .then_some(Field::Countdown { format, otherwise }),
        (name, None) if values::is_name(name) => Some(Field::Value {
            name: name.to_owned(),
            otherwise,
        }),
        _ => None,
    }
}
