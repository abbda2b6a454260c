//! Addresses as people and servers write them.

use std::net::IpAddr;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use ureq::http::Uri;

/// What a browser encodes before it sends an address.
const UNSAFE: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// An `http` or `https` address with a host, and with no login or fragment.
#[derive(Clone)]
pub(super) struct Url(Uri);

impl Url {
    /// Also returns the `NAME:PASSWORD` that stood before the host.
    pub(super) fn parse(text: &str) -> Option<(Self, Option<Vec<u8>>)> {
        let (scheme, rest) = text.split('#').next()?.split_once("://")?;
        let scheme = scheme.to_ascii_lowercase();
        let (authority, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        let (login, server) = match authority.rsplit_once('@') {
            Some((login, server)) => (Some(percent_decode_str(login).collect()), server),
            None => (None, authority),
        };
        let slash = if path.starts_with('/') { "" } else { "/" };
        let path = utf8_percent_encode(path, UNSAFE);
        let uri: Uri = format!("{scheme}://{server}{slash}{path}").parse().ok()?;
        let host = uri.host().filter(|host| !host.is_empty())?;
        let is_valid = matches!(&*scheme, "http" | "https")
            && (uri.port().is_some() || server.trim_end_matches(':') == host);
        is_valid.then_some((Self(uri), login))
    }

    /// Where a `Location` header leads from here.
    pub(super) fn join(&self, location: &str) -> Option<Self> {
        let (scheme, path) = (self.0.scheme_str()?, self.0.path());
        let origin = format!("{scheme}://{}", self.0.authority()?);
        let has_scheme = location.split(['/', '?', '#']).next()?.contains(':');
        let whole = match location.as_bytes() {
            _ if has_scheme => location.to_owned(),
            [b'/', b'/', ..] => format!("{scheme}:{location}"),
            [b'/', ..] => format!("{origin}{location}"),
            [b'?' | b'#', ..] | [] => format!("{origin}{path}{location}"),
            _ => {
                let (mut folder, mut rest) = (path.rsplit_once('/')?.0, location);
                while let Some((step @ ("." | ".."), after)) = rest.split_once('/') {
                    if step == ".." {
                        folder = folder.rsplit_once('/').unwrap_or_default().0;
                    }
                    rest = after;
                }
                format!("{origin}{folder}/{rest}")
            }
        };
        Some(Self::parse(&whole)?.0)
    }

    pub(super) const fn uri(&self) -> &Uri {
        &self.0
    }

    /// The host, with its port if it has one. Errors name no more, since a path may hold a key.
    pub(super) fn server(&self) -> &str {
        self.0.authority().map_or("", |it| it.as_str())
    }

    pub(super) fn is_secure(&self) -> bool {
        self.0.scheme_str() == Some("https")
    }

    pub(super) fn is_loopback(&self) -> bool {
        let host = self.host().trim_matches(['[', ']']);
        host == "localhost" || host.parse().is_ok_and(|it: IpAddr| it.is_loopback())
    }

    /// Whether `next` is on the same host and port, or only moves from HTTP's port to HTTPS's.
    pub(super) fn has_same_server(&self, next: &Self) -> bool {
        let ports = (self.port(), next.port());
        self.host().eq_ignore_ascii_case(next.host())
            && (ports.0 == ports.1 || (ports == (80, 443) && next.is_secure()))
    }

    fn host(&self) -> &str {
        self.0.host().unwrap_or_default()
    }

    fn port(&self) -> u16 {
        (self.0.port_u16()).unwrap_or(if self.is_secure() { 443 } else { 80 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(text: &str) -> Url {
        Url::parse(text).unwrap().0
    }

    /// From RFC 3986, section 5.4.
    #[test]
    fn a_location_is_resolved_against_the_address_that_gave_it() {
        for (location, expected) in [
            ("g", "http://a/b/c/g"),
            ("./g", "http://a/b/c/g"),
            ("/g", "http://a/g"),
            ("//g", "http://g/"),
            ("?y", "http://a/b/c/d;p?y"),
            ("g?y#s", "http://a/b/c/g?y"),
            ("../g", "http://a/b/g"),
            ("../../../g", "http://a/g"),
            ("HTTPS://g/ü x", "https://g/%C3%BC%20x"),
        ] {
            let joined = url("http://a/b/c/d;p?q").join(location).unwrap();
            assert_eq!(joined.uri().to_string(), expected);
        }
        for location in ["file:///notes", "ftp://g/", "http://", "http://g:x/"] {
            assert!(url("http://a/").join(location).is_none(), "{location}");
        }
    }

    #[test]
    fn another_host_or_port_is_another_server() {
        let is_same = |next| url("http://a.example/").has_same_server(&url(next));
        assert!(is_same("http://A.example:80/x") && is_same("https://a.example/"));
        assert!(!is_same("http://a.example:81/") && !is_same("http://b.a.example/"));
        assert!(!is_same("http://a.example@b.example/"));
    }
}
