//! Builds the connection's options, and explains connection errors.

use std::fmt;
use std::io::ErrorKind;
use std::path::PathBuf;

use rumqttc::{
    ConnectReturnCode, ConnectionError, LastWill, MqttOptions, NetworkOptions, QoS, StateError,
    Transport,
};
use rustls::pki_types::PrivateKeyDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use super::limits::{KEEP_ALIVE, MAX_PACKET_BYTES, NETWORK_TIMEOUT};
use super::topics::{OFFLINE, Topics};
use crate::content::is_printable;
use crate::layout::Broker;
use crate::remote::StartError;
use crate::remote::tls::{self, certificates, unreadable};

/// One host's login and certificates for the broker. They are kept out of the layout.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Credentials {
    /// The name to log in with.
    pub username: Option<String>,
    /// Its password.
    pub password: Option<String>,
    /// The authorities to trust, in PEM; by default the system's.
    pub ca_file: Option<PathBuf>,
    /// This machine's certificate, in PEM, for a broker that asks for one.
    pub cert_file: Option<PathBuf>,
    /// That certificate's key, if it is not in the same file.
    pub key_file: Option<PathBuf>,
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Credentials");
        fields
            .field("username", &self.username)
            .finish_non_exhaustive()
    }
}

pub(super) fn build(
    broker: &Broker,
    credentials: &Credentials,
    topics: &Topics,
) -> Result<MqttOptions, StartError> {
    let mut options = for_client(topics.client_id(), broker, credentials)?;
    let will = LastWill::new(topics.availability(), OFFLINE, QoS::AtLeastOnce, true);
    options.set_last_will(will);
    Ok(options)
}

/// The options that every connection to the broker has.
pub(crate) fn for_client(
    id: String,
    broker: &Broker,
    credentials: &Credentials,
) -> Result<MqttOptions, StartError> {
    // TLS wants an IPv6 address bare; the look-up splits at the last colon, so it does not mind.
    let host = broker.host.trim_matches(['[', ']']);
    let mut options = MqttOptions::new(id, host, broker.port);
    options.set_keep_alive(KEEP_ALIVE);
    options.set_max_packet_size(MAX_PACKET_BYTES, MAX_PACKET_BYTES);
    match (&credentials.username, &credentials.password) {
        (Some(username), password) => {
            options.set_credentials(username, password.as_deref().unwrap_or_default());
        }
        (None, Some(_)) => {
            let message = "there is an mqtt_password, but no mqtt_username".into();
            return Err(StartError::new(message, "set both, or neither"));
        }
        (None, None) => {}
    }
    if broker.tls {
        options.set_transport(Transport::tls_with_config(tls(credentials)?.into()));
    } else if credentials.ca_file.is_some() || credentials.cert_file.is_some() {
        // Whoever names a certificate does not expect the password to go in the clear.
        return Err(StartError::new(
            "the settings name a certificate for MQTT, but the layout's broker has no TLS".into(),
            "begin the broker with mqtts://, or remove mqtt_ca_file and mqtt_cert_file",
        ));
    }
    Ok(options)
}

pub(crate) fn network() -> NetworkOptions {
    let mut options = NetworkOptions::new();
    options.set_tcp_nodelay(true);
    options.set_connection_timeout(NETWORK_TIMEOUT.as_secs());
    options
}

fn tls(credentials: &Credentials) -> Result<ClientConfig, StartError> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(match &credentials.ca_file {
        Some(path) => certificates(path)?,
        None => rustls_native_certs::load_native_certs().certs,
    });
    if roots.is_empty() {
        return Err(StartError::new(
            "there is no authority to check the broker's certificate against".into(),
            "name its certificate in mqtt_ca_file, or install the ca-certificates package",
        ));
    }
    let unusable = |error| {
        let remedy = "check that mqtt_cert_file and mqtt_key_file belong together";
        StartError::new(format!("cannot set up TLS: {error}"), remedy)
    };
    let builder =
        ClientConfig::builder_with_provider(tls::provider()).with_safe_default_protocol_versions();
    let builder = builder.map_err(unusable)?.with_root_certificates(roots);
    let Some(cert_file) = &credentials.cert_file else {
        return Ok(builder.with_no_client_auth());
    };
    let key_file = credentials.key_file.as_ref().unwrap_or(cert_file);
    let key = PrivateKeyDer::from_pem_file(key_file);
    let key = key.map_err(|error| unreadable("a key", key_file, &error))?;
    (builder.with_client_auth_cert(certificates(cert_file)?, key)).map_err(unusable)
}

pub(crate) const fn is_oversize(error: &ConnectionError) -> bool {
    matches!(
        error,
        ConnectionError::MqttState(StateError::Deserialization(
            rumqttc::Error::PayloadSizeLimitExceeded(_)
        ))
    )
}

/// Whether the broker closed the connection. With bytes unread, that arrives as a reset.
pub(super) fn is_hang_up(error: &ConnectionError) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    match error {
        ConnectionError::MqttState(StateError::ConnectionAborted) => true,
        ConnectionError::MqttState(
            StateError::Io(error) | StateError::Deserialization(rumqttc::Error::Io(error)),
        )
        | ConnectionError::Io(error) => matches!(
            error.kind(),
            BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof
        ),
        _ => false,
    }
}

pub(crate) const fn remedy(error: &ConnectionError) -> &'static str {
    match error {
        ConnectionError::ConnectionRefused(_) => "give the sign a login that the broker accepts",
        ConnectionError::Tls(_) => "check mqtt_ca_file, the broker's name and this machine's clock",
        _ if is_oversize(error) => "find what publishes it, and clear it if it is retained",
        _ => "check the network, that the broker is running, and its address in [mqtt]",
    }
}

/// Describes an error in words that suggest its cause.
pub(crate) fn explain(error: &ConnectionError) -> String {
    use ConnectReturnCode::{BadUserNamePassword, NotAuthorized};
    let reason = match error {
        ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => {
            "it refuses the login; check mqtt_username and mqtt_password".into()
        }
        ConnectionError::NetworkTimeout
        | ConnectionError::FlushTimeout
        | ConnectionError::MqttState(StateError::AwaitPingResp) => "it does not answer".into(),
        ConnectionError::MqttState(StateError::ConnectionAborted) => {
            "it closed the connection".into()
        }
        ConnectionError::MqttState(StateError::Deserialization(rumqttc::Error::Io(error)))
        | ConnectionError::Io(error) => error.to_string(),
        ConnectionError::Tls(rumqttc::TlsError::Io(error)) => format!("TLS: {error}"),
        _ if is_oversize(error) => {
            format!(
                "it sent a message over the limit of {} MiB",
                MAX_PACKET_BYTES >> 20
            )
        }
        _ => error.to_string(),
    };
    (reason.chars().take(300).collect::<String>()).replace(|it| !is_printable(it), " ")
}
