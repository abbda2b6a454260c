//! From an answer's bytes to a JSON value, within limits on depth and memory.

mod allowance;
mod csv;
mod decimal;
mod encoding;
mod html;
mod json;
mod rss;
#[cfg(test)]
mod tests;
mod xml;

use parking_lot::Mutex;
use serde_json::Value;

use self::allowance::Allowance;
use self::xml::XmlElement;
use super::answer::Answer;
use super::error::FeedError;
use crate::content::MAX_JSON_BYTES;
use crate::layout::{FeedFormat, FeedSyntax};

/// One answer is parsed at a time, so the limit on its memory holds for all feeds together.
static PARSER: Mutex<()> = Mutex::new(());

pub(super) fn parse(answer: &Answer, syntax: &FeedSyntax) -> Result<Value, FeedError> {
    let _turn = PARSER.lock();
    let mut allowance = Allowance::default();
    let text = encoding::decode(answer, syntax.encoding)?;
    allowance.spend_text(text.len())?;
    let format = match syntax.format {
        Some(FeedFormat::Text) => FeedFormat::Text,
        _ if html::is_page(&text) => {
            return Err(FeedError::new(
                "the answer is a web page, not data",
                "name the service's data address, and check that the network wants no login",
            ));
        }
        Some(format) => format,
        None => detect(&text, answer.format, syntax),
    };
    let whole = match format {
        FeedFormat::Text => Value::from(text.trim()),
        _ if text.trim().is_empty() => {
            let remedy = "check the source; a script should write a new file and then rename it";
            return Err(FeedError::new("the answer is empty", remedy));
        }
        FeedFormat::Json => json::parse(&text, &mut allowance)?,
        FeedFormat::Csv => csv::parse(&text, syntax, &mut allowance)?,
        FeedFormat::Xml | FeedFormat::Rss => {
            let root = XmlElement::parse(&text, &mut allowance)?;
            match syntax.format {
                Some(FeedFormat::Rss) => rss::items(&root, &mut allowance)?,
                None if rss::is_feed(&root) => rss::items(&root, &mut allowance)?,
                _ => root.to_value(&syntax.lists, &mut allowance)?,
            }
        }
    };
    let reading = select(whole, &syntax.select)?;
    // Writing to a slice fails at its end.
    if serde_json::to_writer(&mut vec![0; MAX_JSON_BYTES][..], &reading).is_err() {
        return Err(FeedError::new(
            format!(
                "the reading is over the limit of {} KiB",
                MAX_JSON_BYTES >> 10
            ),
            "keep only a part of it with \"select\", or ask the source for less",
        ));
    }
    Ok(reading)
}

/// The content counts for more than what the source `suggested`.
fn detect(text: &str, suggested: Option<FeedFormat>, syntax: &FeedSyntax) -> FeedFormat {
    if suggested == Some(FeedFormat::Csv) && !text.trim_start().starts_with(['{', '<']) {
        FeedFormat::Csv
    } else if json::is_likely(text) {
        FeedFormat::Json
    } else if xml::is_likely(text) {
        FeedFormat::Xml
    } else if let Some(format) = suggested {
        format
    } else if syntax.separator.is_some() || csv::is_likely(text) {
        FeedFormat::Csv
    } else {
        FeedFormat::Text
    }
}

fn select(mut value: Value, path: &[String]) -> Result<Value, FeedError> {
    for step in path {
        let part = match &mut value {
            Value::Array(items) => step.parse().ok().and_then(|at: usize| items.get_mut(at)),
            other => other.get_mut(step),
        };
        value = part.map(Value::take).ok_or_else(|| {
            FeedError::new(
                format!("the answer has no \"{step}\", which \"select\" names"),
                "run `tilesign feed` without \"select\" to see what it has",
            )
        })?;
    }
    Ok(value)
}
