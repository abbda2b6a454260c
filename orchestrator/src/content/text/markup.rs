//! Reads `[tags]` and `{fields}`. Whatever is not exactly one of them is text, so nothing fails.

use crate::canvas::Pixel;
use crate::content::data::Field;
use crate::content::spec::Color;

/// The most bytes between two brackets. It keeps the search for the closing one short.
const MAX_MARKUP_BYTES: usize = 256;

/// Plain text, or a field to fill in.
#[derive(Debug)]
pub(super) enum TemplatePart {
    Text(String),
    Field(Box<Field>),
}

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

    fn foreground(self) -> Pixel {
        let Pixel { r, g, b, .. } = self.color;
        let [r, g, b] = [r, g, b].map(|level| if self.dim { level.div_ceil(2) } else { level });
        let steady = Pixel::rgb(r, g, b);
        Pixel {
            blink: self.blink && steady != Pixel::BLACK,
            ..steady
        }
    }
}

enum Markup {
    Open(Style),
    Close,
    Field(Field),
}

/// Splits `text` into parts, each with its colour. Outside all tags that is `base`.
pub(super) fn parse(text: &str, base: Pixel) -> Vec<(TemplatePart, Pixel)> {
    let mut style = Style {
        color: base,
        dim: false,
        blink: base.blink,
    };
    let mut outer = Vec::new();
    let mut parts = Vec::new();
    let mut rest = text;
    while let Some(at) = rest.find(['[', '{']) {
        push_text(&mut parts, &rest[..at], style.foreground());
        rest = &rest[at..];
        let mut length = 1;
        if let Some(markup) = escaped_markup(rest, style) {
            push_text(&mut parts, markup, style.foreground());
            length = markup.len() + 2;
        } else {
            match markup(rest, style) {
                Some((Markup::Open(inner), end)) => {
                    outer.push(std::mem::replace(&mut style, inner));
                    length = end;
                }
                Some((Markup::Close, end)) if !outer.is_empty() => {
                    style = outer.pop().unwrap_or(style);
                    length = end;
                }
                Some((Markup::Field(field), end)) => {
                    parts.push((TemplatePart::Field(Box::new(field)), style.foreground()));
                    length = end;
                }
                _ => push_text(&mut parts, &rest[..1], style.foreground()),
            }
        }
        rest = &rest[length..];
    }
    push_text(&mut parts, rest, style.foreground());
    parts
}

fn push_text(parts: &mut Vec<(TemplatePart, Pixel)>, text: &str, foreground: Pixel) {
    match parts.last_mut() {
        Some((TemplatePart::Text(last), last_foreground)) if *last_foreground == foreground => {
            last.push_str(text);
        }
        _ if text.is_empty() => {}
        _ => parts.push((TemplatePart::Text(text.to_owned()), foreground)),
    }
}

/// For text that starts `[[red]]` or `{{name}}`, the markup inside, which is then meant literally.
fn escaped_markup(text: &str, style: Style) -> Option<&str> {
    let inner = &text[1..];
    let (_, end) = markup(inner, style)?;
    let (inner_bytes, outer_bytes) = (inner.as_bytes(), text.as_bytes());
    (inner_bytes[0] == outer_bytes[0] && inner_bytes.get(end) == Some(&inner_bytes[end - 1]))
        .then(|| &inner[..end])
}

/// The tag or field that `text` starts with, and its length.
fn markup(text: &str, style: Style) -> Option<(Markup, usize)> {
    let (open, close) = match text.bytes().next()? {
        b'[' => (b'[', b']'),
        b'{' => (b'{', b'}'),
        _ => return None,
    };
    let mut bytes = text.bytes().enumerate().skip(1).take(MAX_MARKUP_BYTES + 1);
    let (end, found) = bytes.find(|&(_, byte)| byte == open || byte == close)?;
    let inside = (found == close).then(|| &text[1..end])?;
    let markup = if open == b'{' {
        Markup::Field(Field::parse(inside)?)
    } else if let Some(tag) = inside.strip_prefix('/') {
        (tag.is_empty() || style.within(tag).is_some()).then_some(Markup::Close)?
    } else {
        Markup::Open(style.within(inside)?)
    };
    Some((markup, end + 1))
}
