//! Each of the doctor's verdicts, from a wall that is broken in that way. Those that need a chip
//! with other hardware are in the emulator's tests.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::{Adapter, AdapterKind, Bus, Connector, Device, OpenError};
use tilesign_orchestrator::doctor::{Diagnosis, Machine, Subject, Test, Verdict, diagnose};
use tilesign_orchestrator::time::{Clock, ManualClock, Moment};
use tilesign_simulator::{Conditions, Fault, Lateness, Target, Tiles, Wall};

use crate::firmware_update::{StoppedWall, WITHOUT_LOADER, damaged_flash};
use crate::rig::{START, base_chips, grid, layout, two_buses};

impl StoppedWall {
    fn of_three() -> Self {
        Self::new(&grid(3, 1, ""), Conditions::default())
    }

    fn diagnose_on(&self, machine: &Machine) -> Diagnosis {
        run(self, machine, &self.connector(), self.clock.clone())
    }

    fn diagnose_on_a_pi_4(&self, clock_hz: u32) -> Diagnosis {
        let connector: Arc<dyn Connector> = Arc::new(FixedClock(self.wall.clone(), clock_hz));
        run(self, &Machine::default(), &connector, self.clock.clone())
    }

    fn diagnose(&self) -> Diagnosis {
        self.diagnose_on(&Machine::default())
    }

    /// Every register that holds a setting, of every tile.
    fn registers(&self) -> Vec<Option<u16>> {
        let registers = (0..0x42).chain(0x5C..0x60);
        let tiles = self.layout.tiles.iter();
        let pairs = tiles.flat_map(|tile| registers.clone().map(move |it| (&tile.name, it)));
        (pairs.map(|(tile, it)| self.wall.register(self.clock.now(), tile, it))).collect()
    }
}

fn run(
    wall: &StoppedWall,
    machine: &Machine,
    connector: &Arc<dyn Connector>,
    clock: Arc<impl Clock + 'static>,
) -> Diagnosis {
    let clock: Arc<dyn Clock> = clock;
    let go_on = |_| ControlFlow::Continue(());
    diagnose(&wall.layout, machine, connector, &clock, go_on).expect("no sign is running")
}

/// Every warning and failure, such as `Failed: supply of t-1: 2400 mV`, begins as expected.
#[track_caller]
fn assert_finds(diagnosis: &Diagnosis, expected: &[&str]) {
    let bad = (diagnosis.results.iter()).filter(|result| result.verdict > Verdict::Passed);
    let lines = bad.map(|result| {
        assert!(result.remedy.is_some());
        let subject = match &result.subject {
            Subject::Tile(name) | Subject::Bus(name) => name,
            _ => "machine",
        };
        let (verdict, test, found) = (result.verdict, result.test, &result.found);
        format!("{verdict:?}: {test} of {subject}: {found}")
    });
    let lines: Vec<_> = lines.collect();
    let agree = (lines.iter().zip(expected)).all(|(line, start)| line.starts_with(start));
    assert!(agree && lines.len() == expected.len(), "{lines:#?}");
}

fn found(diagnosis: &Diagnosis, test: Test) -> Vec<&str> {
    let results = diagnosis.results.iter().filter(|it| it.test == test);
    results.map(|result| result.found.as_str()).collect()
}

#[test]
fn a_sound_wall_of_48_passes_within_a_minute_at_either_clock() {
    for clock_hz in ["400_000", "100_000"] {
        let source = grid(12, 4, "mux = { address = 0x70, channels = [0, 1, 2, 3] }");
        let conditions = Conditions {
            lateness: Lateness::BUSY_HOST,
            ..Conditions::default()
        };
        let wall = StoppedWall::new(&source.replace("400_000", clock_hz), conditions);
        let diagnosis = wall.diagnose();
        assert_finds(&diagnosis, &[]);
        assert_eq!(diagnosis.verdict(), Verdict::Passed);
        let rates = found(&diagnosis, Test::ScanRate);
        assert!(rates.len() == 48 && rates.contains(&"+1.5 %") && rates.contains(&"-1.5 %"));
        let took = wall.clock.now().uptime;
        println!("figure: at {clock_hz} Hz, 48 tiles take {took:?}");
        assert!(took < Duration::from_secs(60), "{took:?}");
        assert_eq!(wall.wall.violations(), []);
    }
}

#[test]
fn every_kind_of_board_passes() {
    let source = include_str!("../../../layouts/mixed.toml");
    let wall = StoppedWall::new(source, Conditions::default());
    assert_finds(&wall.diagnose(), &[]);
}

#[test]
fn chips_are_left_as_they_were_even_on_a_noisy_bus_or_when_stopped() {
    for (noise, stop_at) in [(0, None), (10, None), (0, Some(Test::Temperature))] {
        let wall = StoppedWall::of_three();
        wall.write(0x10, &[0x03, 0x34, 0x12]);
        wall.write(0x10, &[0x40, 0xF4, 0x01, 0x2C, 0x01]);
        wall.write(0x10, &[0x5C, 0x5A, 0xC3, 0x55, 0x00, 0x40, 0x00]);
        wall.write(0x11, &[0x30, 0xFF, 0x00, 0x02, 0x00]);
        wall.write(0x11, &[0x20, 0x00, 0x40]);
        wall.inject("t-1", Fault::Noise { percent: noise });
        let before = wall.registers();

        let clock: Arc<dyn Clock> = wall.clock.clone();
        let (machine, connector) = (Machine::default(), wall.connector());
        let diagnosis = diagnose(&wall.layout, &machine, &connector, &clock, |test| {
            if Some(test) == stop_at {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        assert_eq!(diagnosis.unwrap().interrupted, stop_at.is_some());
        assert_eq!(wall.registers(), before);
    }
}

#[test]
fn a_poor_joint_fails_the_read_back_and_is_not_blamed_on_the_chip() {
    for seed in 0..5 {
        for fault in [Fault::Noise { percent: 5 }, Fault::Naks { percent: 10 }] {
            let conditions = Conditions {
                seed,
                ..Conditions::default()
            };
            let wall = StoppedWall::new(&grid(2, 1, ""), conditions);
            wall.inject("t-2", fault);
            assert_finds(
                &wall.diagnose(),
                &["Failed: read-back of t-2", "Failed: read-back of main"],
            );
        }
    }
}

/// The diagnosis of one tile, to which `fault` happens just before `test`.
fn with_fault_before(test: Test, fault: Fault) -> Diagnosis {
    let wall = StoppedWall::new(&grid(1, 1, ""), Conditions::default());
    let (machine, clock) = (Machine::default(), wall.clock.clone() as Arc<dyn Clock>);
    let diagnosis = diagnose(&wall.layout, &machine, &wall.connector(), &clock, |next| {
        if next == test {
            wall.inject("t-1", fault);
        }
        ControlFlow::Continue(())
    });
    diagnosis.expect("no sign is running")
}

#[test]
fn a_tile_that_goes_half_way_fails_the_remaining_tests() {
    assert_finds(
        &with_fault_before(Test::Waking, Fault::Absent),
        &[
            "Failed: waking of t-1: no answer",
            "Failed: boot loader of t-1: no answer",
            "Warning: restore of t-1",
            "Failed: abandoned read of t-1: no answer",
        ],
    );
}

#[test]
fn an_unsteady_oscillator_is_a_warning() {
    let conditions = Conditions {
        wander_per_minute: 0.2,
        ..Conditions::ideal()
    };
    let diagnosis = StoppedWall::new(&grid(1, 1, ""), conditions).diagnose();
    assert_finds(&diagnosis, &["Warning: time base of t-1"]);
}

#[test]
fn one_error_is_a_warning() {
    assert_finds(
        &with_fault_before(Test::ReadBack, Fault::LostWrite),
        &[
            "Warning: read-back of t-1: 1 of 200 wrong",
            "Warning: read-back of main: 1 of 200 wrong",
        ],
    );
}

#[test]
fn faults_of_a_bus_are_placed_and_spare_the_other_bus() {
    let mux = Target::Mux {
        bus: "main".into(),
        address: ChipAddress::new(0x70).unwrap(),
    };
    let (bus, tile) = (Target::bus("main"), Target::tile("t-3"));
    for (target, fault, expected) in [
        (&bus, Fault::StuckBus, "lines of main: SDA or SCL is held"),
        (&bus, Fault::LowSda, "lines of main: SDA or SCL is held"),
        (&bus, Fault::Unplugged, "device of main: cannot open"),
        (&mux, Fault::Absent, "lines of main: mux 0x70 does not"),
        (&tile, Fault::RefusedBroadcasts, "group address of t-3"),
        (
            &tile,
            Fault::LowChannelSda,
            "lines of main: SDA or SCL is held low on mux channel 0x70.5",
        ),
        (&tile, Fault::Absent, "address of t-3: no answer"),
        (
            &tile,
            Fault::StuckChannel,
            "lines of main: SDA or SCL is held low on mux channel 0x70.5",
        ),
    ] {
        let wall = StoppedWall::new(&two_buses(), Conditions::default());
        wall.wall.inject(wall.clock.now(), target, fault).unwrap();
        let diagnosis = wall.diagnose();
        assert_finds(&diagnosis, &[&format!("Failed: {expected}")]);
        assert!(found(&diagnosis, Test::Waking).len() >= 2);
        assert!(wall.clock.now().uptime < Duration::from_secs(20));
    }
}

#[test]
fn a_chip_at_another_address_is_found() {
    let mut wall = StoppedWall::of_three();
    wall.layout = layout(&grid(3, 1, "").replace("0x10", "0x11"));
    assert_finds(
        &wall.diagnose(),
        &["Failed: address of t-3: no answer, but an XMEGA answers at 0x10"],
    );
}

#[test]
fn each_kind_of_firmware_is_told_apart() {
    let conditions = Conditions {
        base_only: Tiles::named(["t-3"]),
        ..Conditions::default()
    };
    let wall = StoppedWall::new(&grid(3, 1, ""), conditions);
    wall.program("t-1", &WITHOUT_LOADER);
    wall.program("t-2", &damaged_flash());
    assert_finds(
        &wall.diagnose(),
        &[
            "Warning: firmware of t-1: version 1, with no boot loader",
            "Failed: firmware of t-2: waiting in its boot loader",
            "Warning: firmware of t-3: not tilesign's firmware",
        ],
    );
    assert_eq!(wall.wall.violations(), []);

    let wall = StoppedWall::new(&grid(2, 1, "protocol = 'base'"), base_chips());
    assert_finds(&wall.diagnose(), &[]);
}

#[test]
fn implausible_readings_are_found() {
    for (fault, expected) in [
        (Fault::Heat { rise_c: 30 }, "Warning: temperature of t-2"),
        (Fault::Heat { rise_c: 120 }, "Failed: temperature of t-2"),
        (
            Fault::FalseWord {
                register: 0x51,
                word: 0,
            },
            "Failed: supply of t-2: no reading",
        ),
        (Fault::Sag { drop_mv: 400 }, "Warning: supply of t-2: 2"),
        (Fault::Sag { drop_mv: 900 }, "Failed: supply of t-2: 2"),
    ] {
        let wall = StoppedWall::of_three();
        wall.inject("t-2", fault);
        wall.clock.sleep_until(Duration::from_secs(60));
        assert_finds(&wall.diagnose(), &[expected]);
    }
}

#[test]
fn an_oscillator_is_judged_by_whether_the_time_base_can_correct_it() {
    for (oscillator_spread, expected) in [
        (0.04, &["Warning: scan rate of t-1: +4.0 %"][..]),
        (
            0.09,
            &[
                "Failed: scan rate of t-1: +9.0 %",
                "Failed: time base of t-1: it does not get in step",
            ],
        ),
    ] {
        let conditions = Conditions {
            oscillator_spread,
            ..Conditions::ideal()
        };
        let wall = StoppedWall::new(&grid(1, 1, ""), conditions);
        assert_finds(&wall.diagnose(), expected);
    }
}

/// A Pi 4's kernel, which runs its buses at one clock whatever the layout says.
struct FixedClock(Wall, u32);

impl Connector for FixedClock {
    fn open(&self, device: Device, _: u32, clock: Arc<dyn Clock>) -> Result<Bus, OpenError> {
        self.0.open(device, self.1, clock)
    }

    fn adapter(&self, _: Device) -> Option<Adapter> {
        let kind = AdapterKind::Bcm2835;
        Some(Adapter::new(1, "bcm2835", kind, Some(self.1)))
    }
}

#[test]
fn the_real_clock_is_measured() {
    for (real_hz, expected) in [(200_000, "200 kHz"), (1_000_000, "1000 kHz")] {
        assert_finds(
            &StoppedWall::of_three().diagnose_on_a_pi_4(real_hz),
            &[
                "Warning: kernel clock of main",
                &format!("Warning: transfer time of main: {expected}, plus 0 us"),
            ],
        );
    }
}

#[test]
fn a_pi_4_is_only_a_risk_to_other_firmware() {
    assert_finds(&StoppedWall::of_three().diagnose_on_a_pi_4(400_000), &[]);
    let other = StoppedWall::new(&grid(1, 1, "protocol = 'base'"), base_chips());
    let diagnosis = other.diagnose_on_a_pi_4(400_000);
    assert_finds(&diagnosis, &["Warning: controller of main"]);
}

/// Every sleep, and so every transfer, ends this much late.
struct LateClock(Arc<ManualClock>, Duration);

impl Clock for LateClock {
    fn now(&self) -> Moment {
        self.0.now()
    }

    fn sleep_until(&self, uptime: Duration) {
        self.0.sleep_until(uptime + self.1);
    }
}

#[test]
fn the_cost_of_a_transfer_and_late_timers_are_measured() {
    let diagnose = |late_us| {
        let wall = StoppedWall::new(&grid(1, 1, ""), Conditions::default());
        let clock = LateClock(wall.clock.clone(), Duration::from_micros(late_us));
        run(
            &wall,
            &Machine::default(),
            &wall.connector(),
            Arc::new(clock),
        )
    };
    assert_eq!(
        found(&diagnose(120), Test::TransferTime),
        ["400 kHz, plus 120 us a transfer"]
    );
    assert_finds(&diagnose(1000), &["Warning: transfer time of main"]);
    assert_finds(
        &diagnose(25_000),
        &["Warning: timers of machine", "Warning: transfer time"],
    );
}

#[test]
fn the_machine_is_judged_by_its_groups_and_its_time() {
    type Change = fn(&mut Machine);
    let cases: [(Change, &[&str]); 5] = [
        (|_| {}, &[]),
        (|it| it.own_groups = None, &[]),
        (
            |it| it.own_groups = Some(vec![1000]),
            &["Warning: groups of machine: you are not in the group i2c"],
        ),
        (
            |it| it.group_file = Some("i2c:x:994:pi\ntilesign:x:110:\n".into()),
            &["Warning: groups of machine: the service is not in"],
        ),
        (
            |it| it.is_synchronised = Some(false),
            &["Warning: time of machine: not set by NTP"],
        ),
    ];
    let mut sound = Machine::default();
    sound.group_file = Some("i2c:x:994:pi,tilesign\ntilesign:x:110:\n".into());
    (sound.own_groups, sound.is_synchronised) = (Some(vec![994]), Some(true));
    for (change, expected) in cases {
        let mut machine = sound.clone();
        change(&mut machine);
        assert_finds(&StoppedWall::of_three().diagnose_on(&machine), expected);
    }

    let mut unset = StoppedWall::of_three();
    unset.clock = Arc::new(ManualClock::new(START / 2));
    assert_finds(
        &unset.diagnose_on(&sound),
        &["Failed: time of machine: the clock has not been set"],
    );
}
