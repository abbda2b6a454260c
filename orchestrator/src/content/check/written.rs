//! Mistakes that show in a scene's keys and markup alone.

use super::time_format::as_meant;
use crate::content::data::Field;
use crate::content::error::excerpt;
use crate::content::spec::{Color, ElementSpec};
use crate::content::warning::ContentWarning;

/// One mistake is often made throughout a long text.
const MAX_MARKUP_WARNINGS: usize = 4;
const TIME_FIELDS: [&str; 3] = ["time", "date", "countdown"];

pub(in crate::content) fn check_written(spec: &ElementSpec) -> Vec<ContentWarning> {
    let text = spec.text.as_deref().filter(|_| !spec.literal);
    let fields = || enclosed(text.unwrap_or_default(), '{', '}');
    let tags = enclosed(text.unwrap_or_default(), '[', ']');
    let mut warnings = Vec::new();
    for warning in (fields().filter_map(check_field)).chain(tags.filter_map(check_tag)) {
        if warnings.len() < MAX_MARKUP_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    let shows_countdown =
        fields().any(|it| matches!(Field::parse(it), Some(Field::Countdown { .. })));
    if shows_countdown && spec.countdown.is_none() {
        warnings.push(ContentWarning::new(
            "text",
            "{countdown} has nothing to count down to",
            "give the scene a \"countdown\", such as \"2027-01-01 00:00\" or a daily \"17:30\"",
        ));
    } else if !shows_countdown && spec.countdown.is_some() && spec.text.is_some() {
        warnings.push(ContentWarning::new(
            "countdown",
            "the countdown is not shown",
            "put {countdown} in the text",
        ));
    }
    warnings.extend(check_unused_keys(spec));
    warnings
}

/// What stands between each pair of brackets, unless they are doubled to show them as they are.
fn enclosed(text: &str, open: char, close: char) -> impl Iterator<Item = &str> {
    let parts = text.split(open);
    let after_open = parts.clone().enumerate().zip(parts.skip(1));
    after_open.filter_map(move |((index, before), part)| {
        let (inside, after) = part.split_once(close)?;
        let is_doubled = index > 0 && before.is_empty() && after.starts_with(close);
        (!is_doubled).then_some(inside)
    })
}

fn check_field(inside: &str) -> Option<ContentWarning> {
    let written = format!("{{{}}}", excerpt(inside));
    let warn = |fault, help| {
        Some(ContentWarning::new(
            "text",
            format!("{written} {fault}"),
            help,
        ))
    };
    let (name, rest) = inside.split_at(inside.find([':', '|']).unwrap_or(inside.len()));
    let field = Field::parse(inside);
    let Some(&known) = (TIME_FIELDS.iter()).find(|it| it.eq_ignore_ascii_case(name.trim())) else {
        let has_format = field.is_none() && rest.starts_with(':') && Field::parse(name).is_some();
        return has_format.then(|| {
            let help = format!("write {{{name}}}, or double the braces to show them");
            warn("is not a field, so it is shown as it is written", help)
        })?;
    };
    if name != known {
        let help = format!("write {{{known}{}}}", excerpt(rest));
        return warn(&*format!("does not show the {known}"), help);
    }
    let example = match known {
        "time" => "write it in strftime's way, such as {time:%H:%M:%S}",
        "date" => "write it in strftime's way, such as {date:%a %-d %b %Y}",
        _ => "use %d, %H, %M and %S, as in {countdown:%M:%S}",
    };
    let format = match field {
        Some(Field::Time { format }) => format,
        Some(Field::Countdown { format, .. }) => format?,
        _ => {
            let fault = "is not understood, so it is shown as it is written";
            return warn(fault, example.into());
        }
    };
    let meant = as_meant(&format);
    let help = if meant != format {
        format!("write {{{known}:{}}}", excerpt(&meant))
    } else if !format.contains('%') {
        example.into()
    } else {
        return None;
    };
    warn(
        &*format!("will not show the {known} as it seems meant to"),
        help,
    )
}

/// Anything else in brackets may well be meant as text.
fn check_tag(inside: &str) -> Option<ContentWarning> {
    let name = inside.strip_prefix('/')?;
    (matches!(name, "dim" | "blink") || Color::parse(name).is_some()).then(|| {
        let message = format!("[{inside}] is not a tag, so it is shown as it is written");
        ContentWarning::new("text", message, "end a style with [/]")
    })
}

fn check_unused_keys(spec: &ElementSpec) -> impl Iterator<Item = ContentWarning> {
    let no_text = spec.text.is_none() && spec.countdown.is_none();
    let no_image = spec.image.is_none();
    let keys = [
        ("font", "text", no_text && spec.font.is_some()),
        ("color", "text", no_text && spec.color.is_some()),
        ("wrap", "text", no_text && spec.wrap.is_some()),
        ("fit", "an image", no_image && spec.fit.is_some()),
        ("dither", "an image", no_image && spec.dither.is_some()),
        ("invert", "an image", no_image && spec.invert),
        (
            "threshold",
            "an image",
            no_image && spec.threshold.is_some(),
        ),
    ];
    let unused = keys.into_iter().filter(|&(_, _, is_unused)| is_unused);
    unused.map(|(key, needed, _)| {
        let message = format!("\"{key}\" has no effect without {needed}");
        ContentWarning::new(
            key,
            message,
            format!("remove it, or give the scene {needed}"),
        )
    })
}
