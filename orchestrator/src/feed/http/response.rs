//! What a server's headers say, and its body unpacked.

use std::io;
use std::time::Duration;

use encoding_rs::Encoding;
use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};
use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;
use ureq::Body;
use ureq::http::header::{CONTENT_ENCODING, CONTENT_TYPE, DATE, RETRY_AFTER};
use ureq::http::{HeaderMap, HeaderName, Response, StatusCode};

use crate::feed::answer::{Answer, format_named};
use crate::feed::error::FeedError;
use crate::feed::limits::MAX_RETRY_AFTER;

fn header(headers: &HeaderMap, name: HeaderName) -> &str {
    let text = headers.get(name).and_then(|value| value.to_str().ok());
    text.unwrap_or_default().trim()
}

/// `explain` words an error of the connection's.
pub(super) fn read(
    response: Response<Body>,
    explain: impl FnOnce(io::Error) -> FeedError,
) -> Result<Answer, FeedError> {
    let (head, body) = response.into_parts();
    let packed = Answer::read(body.into_reader(), explain)?;
    let mut answer = unpack(packed, header(&head.headers, CONTENT_ENCODING))?;

    let mut parts = header(&head.headers, CONTENT_TYPE).split(';');
    let subtype = parts.next().and_then(|it| it.rsplit(['/', '+']).next());
    answer.format = subtype.and_then(format_named);
    answer.encoding = parts.find_map(|parameter| {
        let (name, value) = parameter.split_once('=')?;
        let label = value.trim_matches(['"', ' ']).as_bytes();
        (name.trim().eq_ignore_ascii_case("charset"))
            .then(|| Encoding::for_label_no_replacement(label))?
    });
    Ok(answer)
}

fn unpack(packed: Answer, coding: &str) -> Result<Answer, FeedError> {
    let damaged = |reason: &dyn std::fmt::Display| {
        FeedError::new(
            format!("the answer cannot be decompressed: {reason}"),
            "the service must send gzip, deflate or no compression",
        )
    };
    let explain = |error: io::Error| damaged(&error);
    let bytes = &packed.bytes[..];
    match (&*coding.to_ascii_lowercase(), bytes) {
        // No text begins so, and a file such as prices.csv.gz is served with no coding.
        (_, [0x1F, 0x8B, ..]) => Answer::read(MultiGzDecoder::new(bytes), explain),
        // "deflate" should have zlib's header, whose two bytes divide by 31, but often has none.
        ("deflate", &[first, second, ..])
            if first & 0x0F == 8 && u16::from_be_bytes([first, second]) % 31 == 0 =>
        {
            Answer::read(ZlibDecoder::new(bytes), explain)
        }
        ("deflate", [_, ..]) => Answer::read(DeflateDecoder::new(bytes), explain),
        ("gzip" | "x-gzip" | "br" | "zstd" | "compress", [_, ..]) => {
            Err(damaged(&format!("it is marked as {coding}")))
        }
        _ => Ok(packed),
    }
}

/// A date is measured against the server's own clock, since this machine's may be unset.
pub(super) fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let date = |name| {
        DateTimeParser::new()
            .parse_timestamp(header(headers, name))
            .ok()
    };
    let wait = if let Ok(seconds) = header(headers, RETRY_AFTER).parse() {
        Duration::try_from_secs_f64(seconds).ok()?
    } else {
        let now = date(DATE).unwrap_or_else(Timestamp::now);
        date(RETRY_AFTER)?.duration_since(now).try_into().ok()?
    };
    Some(wait.min(MAX_RETRY_AFTER))
}

/// The body and the server's own reason are left out, since they may repeat the request.
pub(super) fn refusal(status: StatusCode, server: &str) -> FeedError {
    let remedy = match status.as_u16() {
        401 | 403 => "check the feed's key or login, and how the service wants it sent",
        404 | 410 => "check the feed's url",
        429 => "make \"every\" longer; the sign waits for as long as the service asks",
        500.. => "the service is failing, and the sign keeps trying",
        _ => "check the feed's url, headers and body against the service's documentation",
    };
    FeedError::new(format!("{server} answers {status}"), remedy)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_and_at_most_a_day() {
        let wait = |text: &str| {
            let headers = [(RETRY_AFTER, text), (DATE, "Fri, 31 Dec 1999 23:58:00 GMT")];
            let headers = headers.map(|(name, text)| (name, text.parse().unwrap()));
            retry_after(&headers.into_iter().collect()).map(|it| it.as_secs())
        };
        assert_eq!(wait("120"), Some(120));
        assert_eq!(wait("Fri, 31 Dec 1999 23:59:59 GMT"), Some(119));
        assert_eq!(wait("99999999999"), Some(86_400));
        for useless in ["-1", "soon", "nan", "Fri, 31 Dec 1999 23:00:00 GMT"] {
            assert_eq!(wait(useless), None);
        }
    }
}
