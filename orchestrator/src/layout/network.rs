//! The network services that a layout turns on.

use std::collections::BTreeMap;
use std::fmt;
use std::net::SocketAddr;

/// The services that a layout turns on. If it has changed, they need starting afresh.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Network {
    pub(crate) mqtt: Option<Mqtt>,
    pub(crate) ddp: Option<Ddp>,
    pub(crate) metrics: Option<Listen>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Ddp {
    pub listen: Listen,
    /// The sender's offset of the first pixel, if the layout says.
    pub first_offset: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Listen {
    Everyone(SocketAddr),
    /// Hosts that are not named do not listen.
    ByHost(BTreeMap<String, SocketAddr>),
}

impl Listen {
    pub(crate) fn on(&self, host: Option<&str>) -> Option<SocketAddr> {
        match self {
            Self::Everyone(address) => Some(*address),
            Self::ByHost(addresses) => addresses.get(host?).copied(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mqtt {
    pub broker: Broker,
    /// What the sign's topics begin with, if the layout says.
    pub topic: Option<String>,
    /// What Home Assistant's topics begin with; none for no discovery.
    pub discovery: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Broker {
    /// An IPv6 address keeps its brackets.
    pub host: String,
    pub port: u16,
    pub tls: bool,
}

impl fmt::Display for Broker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.port)
    }
}
