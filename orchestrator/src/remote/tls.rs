//! What every TLS client here needs.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

use super::error::StartError;

pub(crate) fn provider() -> Arc<CryptoProvider> {
    #[expect(
        deprecated,
        reason = "the post-quantum provider is a long C build on a Pi"
    )]
    Arc::new(rustls::crypto::ring::default_provider())
}

pub(crate) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, StartError> {
    let found =
        CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    match found {
        Ok(found) if !found.is_empty() => Ok(found),
        Ok(_) => Err(unreadable("a certificate", path, &"it holds none")),
        Err(error) => Err(unreadable("a certificate", path, &error)),
    }
}

pub(super) fn unreadable(what: &str, path: &Path, reason: &dyn fmt::Display) -> StartError {
    let message = format!("cannot read {what} from {}: {reason}", path.display());
    StartError::new(message, "name a PEM file that this user may read")
}
