//! Reads `[tags]` and `{fields}`. Whatever is not exactly one of them is text, so nothing fails.

use super::styled::{ICON_PLACEHOLDER, TextStyle};
use super::warning::TextWarning;
use crate::canvas::Pixel;
use crate::content::data::Field;
use crate::content::error::excerpt;
use crate::content::font::{Family, FontLibrary};
use crate::content::icon::Icon;
use crate::content::spec::Color;

/// The most bytes between two brackets. It keeps the search for the closing one short.
const MAX_MARKUP_BYTES: usize = 256;

const MAX_WARNINGS: usize = 4;

const FONT_TAG: &str = "font=";
const ICON_TAG: &str = "icon:";

/// Plain text, or a field to fill in.
#[derive(Debug)]
pub(super) enum TemplatePart {
    Text(String),
    Field(Box<Field>),
}

/// Text split into parts, each with its style.
#[derive(Default)]
pub(super) struct Markup {
    pub parts: Vec<(TemplatePart, TextStyle)>,
    /// About tags that name a font or an icon that does not exist.
    pub warnings: Vec<TextWarning>,
}

impl Markup {
    pub(super) fn literal(text: &str, foreground: Pixel) -> Self {
        let mut markup = Self::default();
        markup.push_text(text, OpenTags::outermost(foreground).style());
        markup
    }

    fn push_text(&mut self, text: &str, style: TextStyle) {
        match self.parts.last_mut() {
            Some((TemplatePart::Text(last), last_style)) if *last_style == style => {
                last.push_str(text);
            }
            _ if text.is_empty() => {}
            _ => self
                .parts
                .push((TemplatePart::Text(text.to_owned()), style)),
        }
    }

    /// Warns if `text` starts with what would be a tag, if its font or its icon existed.
    fn warn_of_name(&mut self, text: &str) {
        let Some((b'[', inside)) = enclosed(text) else {
            return;
        };
        let warning = if let Some(name) = inside.strip_prefix(ICON_TAG) {
            TextWarning::UnknownIcon {
                name: excerpt(name),
                closest: Icon::closest_name(name),
            }
        } else if let Some(name) = inside.strip_prefix(FONT_TAG) {
            TextWarning::UnknownFont(excerpt(name))
        } else {
            return;
        };
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// What the tags that are open ask for.
#[derive(Clone)]
struct OpenTags {
    color: Pixel,
    dim: bool,
    blink: bool,
    font: Option<Family>,
}

impl OpenTags {
    const fn outermost(foreground: Pixel) -> Self {
        Self {
            color: foreground,
            dim: false,
            blink: foreground.blink,
            font: None,
        }
    }

    /// The same inside a tag such as `red blink`.
    fn within(mut self, tag: &str, fonts: &FontLibrary) -> Option<Self> {
        // A font's name comes last, since a path may have spaces.
        let mut words = tag;
        if let Some((before, name)) = tag.split_once(FONT_TAG) {
            self.font = Some(fonts.find(name)?);
            if before.is_empty() {
                return Some(self);
            }
            words = before.strip_suffix(' ')?;
        }
        for word in words.split(' ') {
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

    fn style(&self) -> TextStyle {
        let Pixel { r, g, b, .. } = self.color;
        let [r, g, b] = [r, g, b].map(|level| if self.dim { level.div_ceil(2) } else { level });
        let steady = Pixel::rgb(r, g, b);
        TextStyle {
            foreground: Pixel {
                blink: self.blink && steady != Pixel::BLACK,
                ..steady
            },
            font: self.font.clone(),
            icon: None,
        }
    }
}

enum Token {
    Open(OpenTags),
    Close,
    Icon(&'static str),
    Field(Field),
}

/// Reads `text`, whose colour outside all tags is `base`.
pub(super) fn parse(text: &str, base: Pixel, fonts: &FontLibrary) -> Markup {
    let mut tags = OpenTags::outermost(base);
    let mut outer = Vec::new();
    let mut markup = Markup::default();
    let mut rest = text;
    while let Some(at) = rest.find(['[', '{']) {
        markup.push_text(&rest[..at], tags.style());
        rest = &rest[at..];
        let length = if let Some(escaped) = escaped_token(rest, &tags, fonts) {
            markup.push_text(escaped, tags.style());
            escaped.len() + 2
        } else {
            match token(rest, &tags, fonts) {
                Some((Token::Open(inner), end)) => {
                    outer.push(std::mem::replace(&mut tags, inner));
                    end
                }
                Some((Token::Close, end)) if !outer.is_empty() => {
                    tags = outer.pop().unwrap_or(tags);
                    end
                }
                Some((Token::Icon(name), end)) => {
                    let icon = Some(name);
                    markup.push_text(
                        ICON_PLACEHOLDER,
                        TextStyle {
                            icon,
                            ..tags.style()
                        },
                    );
                    end
                }
                Some((Token::Field(field), end)) => {
                    (markup.parts).push((TemplatePart::Field(Box::new(field)), tags.style()));
                    end
                }
                _ => {
                    if markup.warnings.len() < MAX_WARNINGS {
                        markup.warn_of_name(rest);
                    }
                    markup.push_text(&rest[..1], tags.style());
                    1
                }
            }
        };
        rest = &rest[length..];
    }
    markup.push_text(rest, tags.style());
    markup
}

/// The names of the fonts in the tags of `text`.
pub(in crate::content) fn fonts_in_tags(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices('[').filter_map(|(at, _)| {
        let (_, inside) = enclosed(&text[at..]).filter(|_| !text[..at].ends_with('['))?;
        Some(inside.split_once(FONT_TAG)?.1)
    })
}

/// For text that starts `[[red]]` or `{{name}}`, the markup inside, which is then meant literally.
fn escaped_token<'a>(text: &'a str, tags: &OpenTags, fonts: &FontLibrary) -> Option<&'a str> {
    let inner = &text[1..];
    let (_, end) = token(inner, tags, fonts)?;
    let (inner_bytes, outer_bytes) = (inner.as_bytes(), text.as_bytes());
    (inner_bytes[0] == outer_bytes[0] && inner_bytes.get(end) == Some(&inner_bytes[end - 1]))
        .then(|| &inner[..end])
}

/// The bracket or brace that `text` starts with, and what it encloses.
fn enclosed(text: &str) -> Option<(u8, &str)> {
    let (open, close) = match text.bytes().next()? {
        b'[' => (b'[', b']'),
        b'{' => (b'{', b'}'),
        _ => return None,
    };
    let mut bytes = text.bytes().enumerate().skip(1).take(MAX_MARKUP_BYTES + 1);
    let (end, found) = bytes.find(|&(_, byte)| byte == open || byte == close)?;
    (found == close).then(|| (open, &text[1..end]))
}

/// The tag or field that `text` starts with, and its length.
fn token(text: &str, tags: &OpenTags, fonts: &FontLibrary) -> Option<(Token, usize)> {
    let (open, inside) = enclosed(text)?;
    let token = if open == b'{' {
        Token::Field(Field::parse(inside)?)
    } else if let Some(name) = inside.strip_prefix(ICON_TAG) {
        Token::Icon(Icon::names().find(|known| *known == name)?)
    } else if let Some(tag) = inside.strip_prefix('/') {
        let closes = matches!(tag, "" | "font") || tags.clone().within(tag, fonts).is_some();
        closes.then_some(Token::Close)?
    } else {
        Token::Open(tags.clone().within(inside, fonts)?)
    };
    Some((token, inside.len() + 2))
}
