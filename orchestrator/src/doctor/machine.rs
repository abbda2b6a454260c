//! Tests of the host itself.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;
use std::time::Duration;

use super::result::Judgement;
use crate::bus::Device;
use crate::layout::{BusSpec, Layout};
use crate::time::Clock;

/// The user that the package's service runs as.
const SERVICE_USER: &str = "tilesign";
/// The start of 2026. A Pi has no battery, so a clock that was never set reads earlier.
const EARLIEST_TIME: Duration = Duration::from_secs(1_767_225_600);
const SLEEPS: u32 = 100;
const SLEEP: Duration = Duration::from_millis(2);
/// Half of the time by which frames are drawn ahead.
const MAX_OVERSLEEP: Duration = Duration::from_millis(20);

/// What is known of a machine. The default is to know nothing, as of a simulated one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Machine {
    /// Its model and its kernel, for a bug report.
    pub description: String,
    /// The text of `/etc/group`.
    pub group_file: Option<String>,
    /// The numbers of this process's groups. None for root, who needs none.
    pub own_groups: Option<Vec<u32>>,
    /// Whether NTP has set the clock.
    pub is_synchronised: Option<bool>,
}

impl Machine {
    /// The one that this program runs on.
    pub fn this_one() -> Self {
        let text = |path| fs::read_to_string(path).ok();
        let description = [
            text("/proc/device-tree/model"),
            Some(std::env::consts::ARCH.into()),
            text("/proc/sys/kernel/osrelease").map(|release| format!("Linux {release}")),
        ];
        let description: Vec<_> = (description.iter().flatten())
            .map(|part| part.trim_matches(['\0', '\n']))
            .collect();
        let groups = rustix::process::getgroups().unwrap_or_default();
        let groups = groups.into_iter().chain([rustix::process::getegid()]);
        Self {
            description: description.join(", "),
            group_file: text("/etc/group"),
            own_groups: (!rustix::process::geteuid().is_root())
                .then(|| groups.map(rustix::process::Gid::as_raw).collect()),
            is_synchronised: is_synchronised(),
        }
    }

    pub(super) fn test_groups(&self, layout: &Layout) -> Judgement {
        let Some(file) = &self.group_file else {
            return Judgement::untested("no list of groups");
        };
        let group = |name: &str| {
            let mut lines = file.lines().map(|line| line.split(':').collect::<Vec<_>>());
            lines.find_map(|fields| match fields[..] {
                [each, _, number, members] if each == name => Some((number.parse().ok()?, members)),
                _ => None,
            })
        };
        let mut present = Vec::new();
        for name in needed_groups(layout) {
            let Some((number, members)) = group(name) else {
                continue;
            };
            if (self.own_groups.as_ref()).is_some_and(|own| !own.contains(&number)) {
                return Judgement::warning(
                    format!("you are not in the group {name}"),
                    format!("run `sudo usermod -aG {name} $USER`, then log in again"),
                );
            }
            if group(SERVICE_USER).is_some() && !members.split(',').any(|it| it == SERVICE_USER) {
                return Judgement::warning(
                    format!("the service is not in the group {name}"),
                    format!("run `sudo usermod -aG {name} {SERVICE_USER}`"),
                );
            }
            present.push(name);
        }
        if present.is_empty() {
            return Judgement::untested("this system has no groups for its buses");
        }
        Judgement::passed(present.join(", "))
    }

    pub(super) fn test_time(&self, clock: &dyn Clock) -> Judgement {
        const REMEDY: &str = "clocks, schedules and other hosts need the right time: connect the \
                              network and run `sudo timedatectl set-ntp true`, or fit a real-time \
                              clock";
        match self.is_synchronised {
            _ if clock.now().wall < EARLIEST_TIME => {
                Judgement::failed("the clock has not been set", REMEDY)
            }
            Some(true) => Judgement::passed("set by NTP"),
            Some(false) => Judgement::warning("not set by NTP", REMEDY),
            None => Judgement::passed("plausible, though NTP's state is not known"),
        }
    }
}

pub(super) fn test_timers(clock: &dyn Clock) -> Judgement {
    let oversleep = |_| {
        let due = clock.now().uptime + SLEEP;
        clock.sleep_until(due);
        clock.now().uptime.saturating_sub(due)
    };
    let worst = (0..SLEEPS).map(oversleep).max().unwrap_or_default();
    let found = format!("sleeps end up to {} us late", worst.as_micros());
    if worst > MAX_OVERSLEEP {
        return Judgement::warning(
            found,
            "frames will be late: see in `top` what else is running",
        );
    }
    Judgement::passed(found)
}

fn needed_groups(layout: &Layout) -> BTreeSet<&'static str> {
    let of_bus = |bus: &BusSpec| {
        let device = match bus.device {
            Device::I2c(_) => "i2c",
            Device::Spi { .. } => "spi",
        };
        [Some(device), (!bus.mux_resets.is_empty()).then_some("gpio")]
    };
    layout.buses.iter().flat_map(of_bus).flatten().collect()
}

/// systemd asks the kernel, so its answer holds for any NTP client.
fn is_synchronised() -> Option<bool> {
    let mut command = Command::new("timedatectl");
    let command = command.args(["show", "--property=NTPSynchronized", "--value"]);
    match command.output().ok()?.stdout.trim_ascii() {
        b"yes" => Some(true),
        b"no" => Some(false),
        _ => None,
    }
}
