//! The tables that turn on a sign's network services.

mod listen;
mod mqtt;
#[cfg(test)]
mod tests;

pub(crate) use self::listen::Listen;
pub(crate) use self::mqtt::{Broker, Mqtt};
use super::reader::Table;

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

pub(super) fn read(root: &mut Table<'_>, has_hosts: bool) -> Network {
    let hosts = if has_hosts {
        listen::hosts(root)
    } else {
        Vec::new()
    };
    let ddp = root.table("ddp").and_then(|mut table| {
        let listen = listen::read(&mut table, 4048, &hosts);
        // Senders count channels from 1.
        let first_offset = table.read_or("start_channel", None, |channel| {
            Some(Some(channel.integer(1..=u32::MAX)? - 1))
        });
        table.finish();
        Some(Ddp {
            listen: listen?,
            first_offset: first_offset?,
        })
    });
    let metrics = root.table("metrics").and_then(|mut table| {
        let listen = listen::read(&mut table, 9148, &hosts);
        table.finish();
        listen
    });
    Network {
        mqtt: root.table("mqtt").and_then(mqtt::read),
        ddp,
        metrics,
    }
}
