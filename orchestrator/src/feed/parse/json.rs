//! JSON.

use serde_json::Value;

use super::allowance::{Allowance, check_depth};
use crate::feed::error::FeedError;

/// Whether it is JSON, or JSON that was cut short, rather than words such as `[closed]`. A bare
/// number is left as text, which keeps the digits of `3.50`.
pub(super) fn is_likely(text: &str) -> bool {
    let text = text.trim();
    let next = text.get(1..).unwrap_or_default().trim_start();
    let is_valid = || serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
    match text.bytes().next() {
        Some(b'{' | b'[') => next.is_empty() || next.starts_with(['"', '{', '[']) || is_valid(),
        Some(b'"' | b't' | b'f' | b'n') => is_valid(),
        _ => false,
    }
}

pub(super) fn parse(text: &str, allowance: &mut Allowance) -> Result<Value, FeedError> {
    measure(text, allowance)?;
    serde_json::from_str(text).map_err(|error| {
        FeedError::new(
            format!("the answer is not valid JSON: {error}"),
            "check the source, or name its real format in \"format\"",
        )
    })
}

/// Counts from the punctuation what the parser will allocate.
fn measure(text: &str, allowance: &mut Allowance) -> Result<(), FeedError> {
    allowance.spend_text(text.len())?;
    let (mut bytes, mut depth, mut is_in_string) = (text.bytes(), 0_usize, false);
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' => _ = bytes.next(),
            _ if is_in_string => {}
            b'{' | b'[' => {
                depth += 1;
                check_depth(depth)?;
                allowance.spend_item(0)?;
                if byte == b'{' {
                    allowance.spend_map()?;
                }
            }
            b'}' | b']' => depth = depth.saturating_sub(1),
            b',' => allowance.spend_item(0)?,
            _ => {}
        }
    }
    Ok(())
}
