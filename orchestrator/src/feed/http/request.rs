//! A request with its secrets filled in, and what is left of it after a redirect.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use ureq::http::header::{AUTHORIZATION, CONTENT_TYPE};
use ureq::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};

use super::url::Url;
use crate::feed::error::FeedError;
use crate::feed::secrets::{Secrets, UsedSecrets};
use crate::layout::{UrlSpec, split_at_secret};

const RESERVED: &AsciiSet = &(NON_ALPHANUMERIC.remove(b'-').remove(b'_'))
    .remove(b'.')
    .remove(b'~');
/// Any other header may hold a key, even if the layout does not call it a secret.
const HEADERS_FOR_ANY_SERVER: [&str; 6] = [
    "accept",
    "accept-language",
    "content-type",
    "if-modified-since",
    "if-none-match",
    "user-agent",
];

#[derive(Clone)]
pub(super) struct FeedRequest {
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Option<String>,
    pub secrets: UsedSecrets,
    body_has_secret: bool,
}

impl FeedRequest {
    pub(super) fn new(spec: &UrlSpec, secrets: &Secrets) -> Result<Self, FeedError> {
        let mut used = UsedSecrets::default();
        // A secret at the start is the address itself, as a private calendar's is.
        let start = match split_at_secret(&spec.url) {
            Some(("", _, after)) => spec.url.len() - after.len(),
            _ => 0,
        };
        let (start, rest) = spec.url.split_at(start);
        let start = secrets.fill(start, str::to_owned, &mut used)?;
        let url = start + &secrets.fill(rest, escape_for_url, &mut used)?;
        let (url, login) = Url::parse(&url).ok_or_else(|| {
            FeedError::new(
                "its url is not a valid address",
                "write it as https://HOST/PATH, with a host's name in its ASCII form",
            )
        })?;

        let mut headers = HeaderMap::new();
        if let Some(mut login) = login {
            if !login.contains(&b':') {
                login.push(b':');
            }
            let login = STANDARD.encode(login);
            used.add(&login);
            add_header(
                &mut headers,
                AUTHORIZATION.as_str(),
                &format!("Basic {login}"),
            )?;
        }
        if let Some(body) = &spec.body {
            add_header(&mut headers, CONTENT_TYPE.as_str(), media_type_of(body))?;
        }
        for (name, value) in &spec.headers {
            let value = secrets.fill(value, str::to_owned, &mut used)?;
            add_header(&mut headers, name, &value)?;
        }
        let media_type = headers.get(CONTENT_TYPE).and_then(|it| it.to_str().ok());
        let escape = |secret: &str| escape_for_body(secret, media_type.unwrap_or_default());
        let body = (spec.body.as_ref()).map(|body| secrets.fill(body, escape, &mut used));
        Ok(Self {
            body: body.transpose()?,
            body_has_secret: spec.body.as_deref().and_then(split_at_secret).is_some(),
            url,
            headers,
            secrets: used,
        })
    }

    /// Turns this into the request that a redirect asks for.
    pub(super) fn redirect(&mut self, status: StatusCode, location: &str) -> Result<(), FeedError> {
        let refuse = |reason: &str| {
            FeedError::new(
                format!("{} redirects {reason}", self.url.server()),
                "if the service has moved, put its new address in the layout",
            )
        };
        let next = self.url.join(location);
        let next = next.ok_or_else(|| refuse("to something that is not an HTTP address"))?;
        if self.url.is_secure() && !next.is_secure() {
            return Err(refuse("from HTTPS to plain HTTP"));
        }
        // As in browsers, only these two repeat a POST.
        if !matches!(status.as_u16(), 307 | 308) {
            (self.body, self.body_has_secret) = (None, false);
            self.headers.remove(CONTENT_TYPE);
        }
        if !self.url.has_same_server(&next) {
            if self.body_has_secret || self.secrets.appear_in(location) {
                return Err(refuse("to another host, which would be sent a secret"));
            }
            let headers = self.headers.iter().filter(|(name, value)| {
                HEADERS_FOR_ANY_SERVER.contains(&name.as_str())
                    && !(self.secrets).appear_in(&String::from_utf8_lossy(value.as_bytes()))
            });
            let headers = headers.map(|(name, value)| (name.clone(), value.clone()));
            self.headers = headers.collect();
        }
        self.url = next;
        Ok(())
    }
}

fn add_header(headers: &mut HeaderMap, name: &str, value: &str) -> Result<(), FeedError> {
    let header = (HeaderName::try_from(name).ok()).zip(HeaderValue::try_from(value).ok());
    let (name, value) = header.ok_or_else(|| {
        let cause = format!("the header {name} cannot be sent");
        FeedError::new(cause, "check that its secret is one line of text")
    })?;
    headers.insert(name, value);
    Ok(())
}

fn media_type_of(body: &str) -> &'static str {
    let body = body.trim_start();
    if body.starts_with(['{', '[']) && !body.starts_with("{secret.") {
        "application/json"
    } else if body.starts_with('<') {
        "text/xml; charset=utf-8"
    } else {
        "application/x-www-form-urlencoded"
    }
}

fn escape_for_url(secret: &str) -> String {
    utf8_percent_encode(secret, RESERVED).to_string()
}

fn escape_for_body(secret: &str, media_type: &str) -> String {
    if media_type.contains("json") {
        let quoted = Value::from(secret).to_string();
        quoted[1..quoted.len() - 1].to_owned()
    } else if media_type.contains("xml") {
        quick_xml::escape::escape(secret).into_owned()
    } else if media_type.contains("urlencoded") {
        escape_for_url(secret)
    } else {
        secret.to_owned()
    }
}
