//! Whether a machine's I2C controllers are as its layout needs them.

use std::path::Path;

use crate::bus::{Adapter, AdapterKind, Device};
use crate::chip::ClockStretching;
use crate::layout::model::{BusSpec, Layout, Tile};
use crate::layout::problem::{LayoutProblem, ProblemCollector, RawProblem, Severity, quoted};

const CONFIG: &str = "in /boot/firmware/config.txt, and reboot";
/// A software bus runs at roughly this, divided by its delay in microseconds.
const SOFTWARE_BUS_HZ: u32 = 200_000;
impl Layout {
    /// Warnings from comparing each bus with what `adapter_of` says of its controller, which is
    /// [`Linux::adapter`](crate::bus::Linux::adapter) on the sign's own machine. `path` names the
    /// layout in them.
    pub fn check_adapters(
        &self,
        path: &Path,
        adapter_of: impl Fn(Device) -> Option<Adapter>,
    ) -> Vec<LayoutProblem> {
        let problems = ProblemCollector::default();
        for bus in &self.buses {
            let Some(adapter) = adapter_of(bus.device) else {
                continue;
            };
            let tiles = self.tiles.iter().filter(|tile| self.bus_of(tile) == bus);
            let warnings = [
                bus.clock_warning(&adapter),
                check_stretching(bus, &adapter, tiles),
            ];
            for (message, help) in warnings.into_iter().flatten() {
                problems.add(RawProblem {
                    severity: Severity::Warning,
                    ..RawProblem::error(None, message, help)
                });
            }
        }
        LayoutProblem::locate_all(&problems, "", path)
    }
}

impl BusSpec {
    /// The clock at which `adapter` runs it, if that is known not to be the layout's.
    pub(crate) fn differing_clock_hz(&self, adapter: &Adapter) -> Option<u32> {
        if let AdapterKind::Gpio { delay_us } = adapter.kind {
            let rough = SOFTWARE_BUS_HZ / delay_us?.max(1);
            return (self.clock_hz >= 2 * rough).then_some(rough);
        }
        adapter.clock_hz.filter(|&real| real != self.clock_hz)
    }

    /// What to say of such a clock, and the remedy.
    pub(crate) fn clock_warning(&self, adapter: &Adapter) -> Option<(String, String)> {
        let (name, stated, number) = (quoted(&self.name), self.clock_hz, adapter.number);
        let real = self.differing_clock_hz(adapter)?;
        if let AdapterKind::Gpio { .. } = adapter.kind {
            return Some((
                format!(
                    "bus {name} has clock_hz = {stated}, but is a software bus of about {real} Hz"
                ),
                format!("write clock_hz = {real}"),
            ));
        }

        let line = match (adapter.kind, number) {
            (AdapterKind::Bcm2835 | AdapterKind::DesignWare, 1) => {
                format!("put `dtparam=i2c_arm_baudrate={stated}` {CONFIG}")
            }
            (AdapterKind::Bcm2835, 0) => format!("put `dtparam=i2c_vc_baudrate={stated}` {CONFIG}"),
            (AdapterKind::Bcm2835, 3..=6) => {
                format!("put `dtoverlay=i2c{number},baudrate={stated}` {CONFIG}")
            }
            (AdapterKind::DesignWare, 0..=3) => {
                format!("put `dtoverlay=i2c{number}-pi5,baudrate={stated}` {CONFIG}")
            }
            _ => "change the controller's clock-frequency in the device tree".into(),
        };
        Some((
            format!("bus {name} has clock_hz = {stated}, but the kernel runs it at {real} Hz"),
            format!("{line}; or write clock_hz = {real}"),
        ))
    }
}

/// The message and the remedy, if the controller cannot cope with any of `tiles`.
pub(crate) fn check_stretching<'a>(
    bus: &BusSpec,
    adapter: &Adapter,
    tiles: impl Iterator<Item = &'a Tile>,
) -> Option<(String, String)> {
    if !adapter.kind.mishandles_stretching() {
        return None;
    }
    let clock_hz = adapter.clock_hz.unwrap_or(bus.clock_hz);
    // Whether it is only a possibility, and what the warning blames.
    let stretches = |tile: &Tile| match tile.board.family.facts().stretching {
        ClockStretching::Never => None,
        ClockStretching::DependsOnFirmware {
            culprit,
            safe_up_to_hz,
        } if !tile.base_protocol && clock_hz <= safe_up_to_hz => {
            Some((true, format!("{culprit} may")))
        }
        _ => Some((false, format!("{} does", quoted(&tile.name)))),
    };
    let (is_uncertain, culprit) = tiles
        .filter_map(stretches)
        .min_by_key(|&(is_uncertain, _)| is_uncertain)?;
    let unless = if is_uncertain {
        "tilesign's own firmware is too quick for it to matter; with any other, "
    } else {
        ""
    };
    // On the same pins, so that nothing needs rewiring.
    let number = adapter.number;
    let (sda, scl) = match number {
        0 => (0, 1),
        1 => (2, 3),
        3 => (4, 5),
        4 => (8, 9),
        5 => (12, 13),
        6 => (22, 23),
        _ => (23, 24),
    };
    Some((
        format!(
            "the controller of bus {} corrupts data when a chip stretches the clock, as {culprit}",
            quoted(&bus.name)
        ),
        format!(
            "{unless}use a software bus: put `dtoverlay=i2c-gpio,bus={number},\
             i2c_gpio_sda={sda},i2c_gpio_scl={scl},i2c_gpio_delay_us=2` in place of the line \
             that enables this one {CONFIG}"
        ),
    ))
}
