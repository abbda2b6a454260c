//! The tables that turn on a sign's network services.

mod listen;
mod mqtt;
#[cfg(test)]
mod tests;

use super::document::TomlTable;
use crate::layout::network::{Ddp, Network};

pub(in crate::layout) fn read_network(root: &mut TomlTable<'_>, has_hosts: bool) -> Network {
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
