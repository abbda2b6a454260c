//! The `listen` key: where a service binds.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use crate::layout::network::Listen;
use crate::layout::problem::{did_you_mean, quoted};
use crate::layout::read::document::{TomlTable, TomlValue};

/// The `host` of each bus that has one. Whatever is wrong with the buses has been reported.
pub(super) fn hosts<'a>(root: &mut TomlTable<'a>) -> Vec<TomlValue<'a>> {
    let table = |value: TomlValue<'a>| value.raw().is_table().then(|| value.table())?;
    let buses = root.get("bus").and_then(table).map(TomlTable::into_entries);
    let buses = buses.into_iter().flatten().filter_map(table);
    buses.filter_map(|mut bus| bus.get("host")).collect()
}

pub(super) fn read(
    table: &mut TomlTable<'_>,
    usual_port: u16,
    hosts: &[TomlValue<'_>],
) -> Option<Listen> {
    let value = table.require("listen", &format!("\"127.0.0.1:{usual_port}\""))?;
    if hosts.is_empty() || !value.raw().is_table() {
        return address(value, usual_port).map(Listen::Everyone);
    }
    let hosts = || hosts.iter().filter_map(|host| host.raw().as_str());
    let read_one = |entry: TomlValue<'_>| {
        let host = entry.key();
        if !hosts().any(|known| known == host) {
            let message = format!("no bus has the host {}", quoted(host));
            return entry.reject(message, did_you_mean(host, hosts()));
        }
        Some((host.to_owned(), address(entry, usual_port)?))
    };
    let entries = value.table()?.into_entries().into_iter();
    Some(Listen::ByHost(entries.filter_map(read_one).collect()))
}

/// No name is looked up, so that the layout alone says who can reach the service.
fn address(value: TomlValue<'_>, usual_port: u16) -> Option<SocketAddr> {
    let text = value.raw().as_str().unwrap_or_default().trim();
    let text = text.replacen("localhost", &Ipv4Addr::LOCALHOST.to_string(), 1);
    let bare = || Some(SocketAddr::new(text.parse::<IpAddr>().ok()?, usual_port));
    let address = text.parse::<SocketAddr>().ok().or_else(bare);
    address.filter(|address| address.port() != 0).or_else(|| {
        value.expected(
            "an IP address and a port",
            format!(
                "write \"127.0.0.1:{usual_port}\" for this machine alone, \
                 or \"0.0.0.0:{usual_port}\" for every network that it is on"
            ),
        )
    })
}
