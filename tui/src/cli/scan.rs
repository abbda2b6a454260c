//! `tilesign scan`

use std::io::{self, IsTerminal};
use std::sync::Arc;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use tilesign_orchestrator::address::{ChipAddress, MuxPort};
use tilesign_orchestrator::bus::{Bus, BusError, Connector, Device, I2cBus, Linux};
use tilesign_orchestrator::scan::{BusScan, Finding, ScanError};
use tilesign_orchestrator::time::SystemClock;

use crate::failure::{Failure, Outcome};
use crate::format::{counted, table};
use crate::output::{print, print_to_stderr};

/// Opening an I2C device does not set its clock, so any will do.
const ANY_CLOCK_HZ: u32 = 100_000;

#[derive(Debug, Args)]
pub(super) struct ScanArgs {
    /// An I2C bus, such as /dev/i2c-1, or its number alone
    #[arg(value_parser = i2c_device)]
    device: Device,
}

fn i2c_device(word: &str) -> Result<Device, &'static str> {
    if word.contains("spidev") {
        return Err("an SPI chain cannot be read: count its boards, and describe it as a [[grid]]");
    }
    let name = word.strip_prefix("/dev/").unwrap_or(word);
    let number = name.strip_prefix("i2c-").unwrap_or(name).parse();
    (number.map(Device::I2c)).map_err(|_| "give one of those that `ls /dev/i2c-*` lists")
}

impl ScanArgs {
    pub(super) fn execute(self) -> Outcome {
        let (device, machine) = (self.device, Linux::new());
        let opened = machine.open(device, ANY_CLOCK_HZ, Arc::new(SystemClock));
        let Bus::I2c(mut bus) = opened.map_err(|error| Failure::diagnosed(&error))? else {
            return Err(Failure::explained(format!("{device} is not an I2C bus")));
        };
        let bus_scan = bus_scan(device, &mut *bus).map_err(|error| failure(device, error))?;
        if !bus_scan.findings.is_empty() {
            print_to_stderr(&table(
                ["ADDRESS", "FOUND"],
                bus_scan.findings.iter().copied().map(row),
            ));
        }

        let clock_hz = machine.adapter(device).and_then(|adapter| adapter.clock_hz);
        let layout = bus_scan.layout(device, clock_hz).ok_or_else(|| {
            Failure::new(
                format!("no LED module answers on {device}"),
                "check their power and ground, that SDA and SCL are not swapped, and the bus",
            )
        })?;
        let tiles = bus_scan.findings.iter();
        let tiles = tiles.filter(|found| found.occupant.family().is_some());
        let tiles = counted(tiles.count(), "tile", "tiles");
        print_to_stderr(&format!("\nThe layout has {tiles}.\n"));
        print(&layout)
    }
}

/// Progress is a bar on a terminal, and elsewhere a line for each segment.
fn bus_scan(device: Device, bus: &mut dyn I2cBus) -> Result<BusScan, ScanError> {
    let first = *ChipAddress::USABLE.start();
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {msg}");
    let bar = ProgressBar::new(ChipAddress::USABLE.len() as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let mut segment = None;
    let bus_scan = BusScan::run(bus, |mux: Option<MuxPort>, address| {
        if segment.replace(mux) != Some(mux) {
            let channel = mux.map(|port| format!(", mux channel {port}"));
            let doing = format!("scanning {device}{}", channel.unwrap_or_default());
            if !io::stderr().is_terminal() {
                print_to_stderr(&format!("{doing}\n"));
            }
            bar.set_prefix(doing);
        }
        bar.set_message(address.to_string());
        bar.set_position((address.get() - first).into());
    });
    bar.finish_and_clear();
    bus_scan
}

fn row(finding: Finding) -> [String; 2] {
    let channel = finding.mux.map(|port| format!("{port}/"));
    [
        format!("{}{}", channel.unwrap_or_default(), finding.address),
        finding.occupant.to_string(),
    ]
}

fn failure(device: Device, error: ScanError) -> Failure {
    let hint = match (error.cause, error.mux) {
        (BusError::Stuck, Some(_)) => {
            "SDA or SCL is held low on that channel: mend it, and switch the mux off and on"
        }
        (BusError::Stuck, None) => {
            "SDA or SCL is held low: look for a short, or unplug modules until it clears"
        }
        _ => "check the adapter and the wires, and try again",
    };
    Failure::new(format!("cannot scan {device}: {error}"), hint)
}
