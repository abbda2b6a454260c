//! What the kernel publishes about its buses. Any of it may be missing, as in a container.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, iter};

use crate::address::ChipAddress;
use crate::bus::{Adapter, AdapterKind};

/// rppal looks in `/sys/class/i2c-adapter`, which Linux 6.12 removed.
const DEVICES: &str = "/sys/bus/i2c/devices";
const SPIDEV_BUFFER: &str = "/sys/module/spidev/parameters/bufsiz";
/// Bounds the walk up a mux tree, whatever adapters call themselves.
const MAX_MUX_DEPTH: usize = 8;

impl Adapter {
    pub(super) fn read(number: u8) -> Option<Self> {
        let name = name(number)?;
        let property = |key| fs::read(folder(number).join("of_node").join(key)).ok();
        // Device tree numbers are big-endian.
        let cell = |key| Some(u32::from_be_bytes(property(key)?.try_into().ok()?));
        let compatible = property("compatible").unwrap_or_default();
        let kind = if name.starts_with("bcm2835") {
            AdapterKind::Bcm2835
        } else if name.contains("DesignWare") {
            AdapterKind::DesignWare
        } else if name.starts_with("i2c-gpio") || compatible.starts_with(b"i2c-gpio") {
            AdapterKind::Gpio {
                delay_us: cell("i2c-gpio,delay-us"),
            }
        } else if name.starts_with("CP2112") {
            AdapterKind::Cp2112
        } else if name.to_uppercase().contains("CH341") {
            AdapterKind::Ch341
        } else {
            AdapterKind::Other
        };
        Some(Self {
            number,
            name,
            kind,
            clock_hz: cell("clock-frequency"),
        })
    }
}

/// The bus at the top of the kernel's mux tree: `bus` itself, unless it is a channel.
pub(super) fn root(bus: u8) -> u8 {
    ancestors(bus).last().unwrap_or(bus)
}

/// The addresses of bound drivers on `bus`, and above and below it in a kernel mux tree.
pub(super) fn claimed_addresses(bus: u8) -> BTreeSet<ChipAddress> {
    let above: Vec<_> = ancestors(bus).collect();
    let entries = fs::read_dir(DEVICES).into_iter().flatten().flatten();
    entries
        .filter_map(|entry| {
            let path = entry.path();
            let (owner, address) = client(&path)?;
            fs::read_link(path.join("driver")).ok()?;
            (above.contains(&owner) || ancestors(owner).any(|each| each == bus)).then_some(address)
        })
        .collect()
}

/// The most bytes that spidev takes in one ioctl.
pub(super) fn spidev_buffer() -> Option<usize> {
    fs::read_to_string(SPIDEV_BUFFER).ok()?.trim().parse().ok()
}

/// `bus`, the bus that its mux hangs on, and so on upwards.
fn ancestors(bus: u8) -> impl Iterator<Item = u8> {
    iter::successors(Some(bus), |&bus| parent(bus)).take(MAX_MUX_DEPTH)
}

fn parent(bus: u8) -> Option<u8> {
    let mux = fs::read_link(folder(bus).join("mux_device")).ok()?;
    if let Some((parent, _)) = client(&mux) {
        return Some(parent);
    }
    // A mux switched by pins is on no bus, but its channels are named "i2c-1-mux (chan_id 0)".
    let name = name(bus)?;
    let (parent, _) = name.strip_prefix("i2c-")?.split_once("-mux")?;
    parent.parse().ok()
}

/// The bus and address in a path such as `../1-0070`.
fn client(path: &Path) -> Option<(u8, ChipAddress)> {
    let (bus, address) = path.file_name()?.to_str()?.split_once('-')?;
    let address = ChipAddress::new(u8::from_str_radix(address, 16).ok()?).ok()?;
    Some((bus.parse().ok()?, address))
}

fn name(bus: u8) -> Option<String> {
    let name = fs::read_to_string(folder(bus).join("name")).ok()?;
    Some(name.trim().to_owned())
}

fn folder(bus: u8) -> PathBuf {
    Path::new(DEVICES).join(format!("i2c-{bus}"))
}
