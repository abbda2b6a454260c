//! A URL, fetched again and again.

mod client;
mod request;
mod response;
mod url;

use std::time::Duration;

use serde_json::Value;
use ureq::http::header::{ETAG, IF_MODIFIED_SINCE, IF_NONE_MATCH, LAST_MODIFIED};
use ureq::http::{HeaderMap, StatusCode};

use self::client::HttpClient;
use self::request::FeedRequest;
use super::error::FeedError;
use super::limits::MAX_RETRY_DELAY;
use super::parse::parse;
use super::secrets::Secrets;
use super::source::{Source, SourceUpdate, doubled, retry_delay};
use crate::layout::{FeedSyntax, UrlSpec};

pub(super) struct HttpSource {
    client: HttpClient,
    request: FeedRequest,
    syntax: FeedSyntax,
    every: Duration,
    /// The headers that ask whether the last reading still holds, and that reading as JSON.
    cached: Option<(HeaderMap, String)>,
    failures: u32,
    delay: Duration,
}

impl HttpSource {
    pub(super) fn new(
        spec: &UrlSpec,
        syntax: &FeedSyntax,
        secrets: &Secrets,
    ) -> Result<Self, FeedError> {
        Ok(Self {
            request: FeedRequest::new(spec, secrets)?,
            client: HttpClient::new(spec)?,
            syntax: syntax.clone(),
            every: spec.every,
            cached: None,
            failures: 0,
            delay: Duration::ZERO,
        })
    }

    /// Also sets the delay that suits a failure.
    fn fetch(&mut self) -> Result<Value, FeedError> {
        // An outage is retried soon, so that a sign that starts before its network does not stay
        // empty for a whole period. A refusal or a bad answer is not, since it may use up a quota.
        let after_outage = retry_delay(self.failures);
        let after_refusal = doubled(self.every, self.failures).min(self.every.max(MAX_RETRY_DELAY));
        self.delay = after_outage;

        let mut request = self.request.clone();
        if let Some((conditions, _)) = &self.cached {
            request.headers.extend(conditions.clone());
        }
        let (response, server) = self.client.send(request)?;
        let (status, headers) = (response.status(), response.headers());
        if status == StatusCode::NOT_MODIFIED
            && let Some((_, json)) = &self.cached
        {
            return Ok(serde_json::from_str(json).unwrap_or_default());
        }
        if !status.is_server_error() {
            self.delay = after_refusal;
        }
        if !status.is_success() {
            self.delay = (self.delay).max(response::retry_after(headers).unwrap_or_default());
            return Err(response::refusal(status, &server));
        }

        let conditions = [(ETAG, IF_NONE_MATCH), (LAST_MODIFIED, IF_MODIFIED_SINCE)];
        let conditions: HeaderMap = (conditions.into_iter())
            .filter_map(|(given, asked)| Some((asked, headers.get(given)?.clone())))
            .collect();
        let answer = response::read(response, |error| self.client.explain(error.into(), &server))?;
        let mut reading = parse(&answer, &self.syntax)?;
        self.request.secrets.hide_in_reading(&mut reading);
        // On a POST these headers would mean "do nothing if it is unchanged".
        let can_ask = self.request.body.is_none() && !conditions.is_empty();
        self.cached = can_ask.then(|| (conditions, reading.to_string()));
        Ok(reading)
    }
}

impl Source for HttpSource {
    fn poll(&mut self) -> Result<SourceUpdate, FeedError> {
        self.failures = self.failures.saturating_add(1);
        let reading = self.fetch();
        let reading = reading.map_err(|error| self.request.secrets.hide_in_error(error))?;
        (self.failures, self.delay) = (0, self.every);
        Ok(SourceUpdate::Reading(reading))
    }

    fn delay(&self) -> Duration {
        self.delay
    }
}
