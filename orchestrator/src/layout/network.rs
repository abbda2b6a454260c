//! The tables that turn on a sign's network services.

use super::reader::Table;

/// The services that a layout turns on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Network {}

pub(super) fn read(_root: &mut Table<'_>, _has_hosts: bool) -> Network {
    Network::default()
}
