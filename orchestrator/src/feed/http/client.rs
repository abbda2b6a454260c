//! Sends a request, follows its redirects, and explains what went wrong.

use std::io::{self, ErrorKind};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use rustls::pki_types::CertificateDer;
use ureq::http::header::LOCATION;
use ureq::http::{Method, Request, Response};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, AsSendBody, Body};

use super::request::FeedRequest;
use crate::content::Period;
use crate::feed::error::FeedError;
use crate::feed::limits::MAX_REDIRECTS;
use crate::layout::UrlSpec;
use crate::remote::tls;

static SYSTEM_ROOTS: LazyLock<RootCerts> =
    LazyLock::new(|| roots(&rustls_native_certs::load_native_certs().certs));

fn roots(certificates: &[CertificateDer<'_>]) -> RootCerts {
    let certificates = certificates.iter();
    let certificates = certificates.map(|der| Certificate::from_der(der).to_owned());
    RootCerts::Specific(Arc::new(certificates.collect()))
}

pub(super) struct HttpClient {
    agent: Agent,
    /// For a request, its redirects and the whole answer together.
    timeout: Duration,
}

impl HttpClient {
    pub(super) fn new(spec: &UrlSpec) -> Result<Self, FeedError> {
        let roots = match &spec.ca_file {
            Some(path) => tls::certificates(path)
                .map(|certificates| roots(&certificates))
                .map_err(|error| FeedError::new(error.message, error.remedy))?,
            None => SYSTEM_ROOTS.clone(),
        };
        let tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(tls::provider())
            .root_certs(roots);
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("tilesign/", env!("CARGO_PKG_VERSION")))
            .accept_encoding("gzip, deflate")
            .http_status_as_error(false)
            // The library would pass keys in headers of the service's own naming to any host.
            .max_redirects(0)
            // A server may close an idle connection just as it is used again.
            .max_idle_connections(0);
        Ok(Self {
            agent: config.build().new_agent(),
            timeout: spec.timeout,
        })
    }

    /// Returns the last response, and the server that gave it.
    pub(super) fn send(
        &self,
        mut request: FeedRequest,
    ) -> Result<(Response<Body>, String), FeedError> {
        let deadline = Instant::now() + self.timeout;
        for _ in 0..=MAX_REDIRECTS {
            let server = request.url.server().to_owned();
            let response = match &request.body {
                Some(body) => self.send_once(&request, Method::POST, body.as_str(), deadline),
                None => self.send_once(&request, Method::GET, (), deadline),
            };
            let response = response.map_err(|error| self.explain(error, &server))?;
            match (response.status().as_u16(), response.headers().get(LOCATION)) {
                (301..=303 | 307 | 308, Some(location)) => {
                    let location = String::from_utf8_lossy(location.as_bytes());
                    request.redirect(response.status(), location.trim())?;
                }
                _ => return Ok((response, server)),
            }
        }
        Err(FeedError::new(
            format!("it is redirected more than {MAX_REDIRECTS} times"),
            "put the service's final address in the layout; it may also want a login",
        ))
    }

    fn send_once(
        &self,
        request: &FeedRequest,
        method: Method,
        body: impl AsSendBody,
        deadline: Instant,
    ) -> Result<Response<Body>, ureq::Error> {
        let mut sent = Request::new(body);
        *sent.method_mut() = method;
        *sent.uri_mut() = request.url.uri().clone();
        *sent.headers_mut() = request.headers.clone();
        let left = deadline.checked_duration_since(Instant::now());
        let left = left.ok_or(ureq::Error::Timeout(ureq::Timeout::Global))?;
        let mut sent = self
            .agent
            .configure_request(sent)
            .timeout_global(Some(left));
        if request.url.is_loopback() {
            sent = sent.proxy(None);
        }
        self.agent.run(sent.build())
    }

    pub(super) fn explain(&self, error: ureq::Error, server: &str) -> FeedError {
        const CHECK_NETWORK: &str = "check the address, the network, and that the service is up";
        let tls_error = match &error {
            ureq::Error::Rustls(error) => Some(error),
            ureq::Error::Io(error) => error.get_ref().and_then(|inner| inner.downcast_ref()),
            _ => None,
        };
        if let Some(error) = tls_error {
            return tls_failure(error, server);
        }
        let reason = match error {
            ureq::Error::Timeout(_) => {
                let timeout = Period::from(self.timeout);
                return FeedError::new(
                    format!("{server} timed out: it gave no whole answer within {timeout}"),
                    format!("{CHECK_NETWORK}; a slow one needs a longer \"timeout\""),
                );
            }
            ureq::Error::HostNotFound => "its name is not known".into(),
            ureq::Error::Io(error) => describe(&error),
            ureq::Error::Protocol(_) => "it does not answer in valid HTTP".into(),
            // This one quotes the whole address.
            ureq::Error::BadUri(_) => "the address is not valid".into(),
            other => other.to_string(),
        };
        FeedError::new(
            format!("cannot fetch from {server}: {reason}"),
            CHECK_NETWORK,
        )
    }
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof => "it closed the connection before the answer's end".into(),
        _ => error.to_string(),
    }
}

fn tls_failure(error: &rustls::Error, server: &str) -> FeedError {
    match error {
        rustls::Error::InvalidCertificate(reason) => FeedError::new(
            format!("the certificate of {server} is not trusted: {reason}"),
            "check this machine's clock and its ca-certificates package; for a server of your \
             own, name the authority that signed its certificate in \"ca_file\"",
        ),
        _ => FeedError::new(
            format!("TLS with {server} failed: {error}"),
            "check that it speaks HTTPS on that port",
        ),
    }
}
