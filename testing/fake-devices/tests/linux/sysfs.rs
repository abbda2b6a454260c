use std::fs;
use std::os::unix::fs::symlink;
use std::sync::Arc;
use std::time::Duration;

use tilesign_fake_devices::{Call, Driver, FakeDevices};
use tilesign_orchestrator::bus::{AdapterKind, Bus, BusError, Connector, Device, Linux};
use tilesign_orchestrator::time::{Clock, ManualClock};

use crate::rig::{self, I2C, SPI, at, open_i2c, pause};

/// Buses 20 and 21 are channels of a mux at 0x70 on bus 1, and 30 one of a mux at 0x71 on bus 20.
fn mux_tree() -> FakeDevices {
    let devices = rig::devices(Driver::Bcm2835);
    for (bus, parent, mux) in [(20, 1, 0x70), (21, 1, 0x70), (30, 20, 0x71)] {
        devices.sysfs().set_mux_channel(bus, parent, mux).unwrap();
    }
    devices
}

#[test]
fn addresses_owned_above_and_below_get_no_traffic() {
    let devices = mux_tree();
    devices.sysfs().bind(30, 0x68).unwrap();
    rig::run(&devices, || {
        for bus in [1, 20] {
            let mut bus = open_i2c(Device::I2c(bus));
            for address in [0x70, 0x71, 0x68].map(at) {
                assert_eq!(bus.write(address, &[0]), Err(BusError::Claimed));
                assert_eq!(bus.read(address, &mut [0]), Err(BusError::Claimed));
                assert_eq!(
                    bus.write_read(address, &[0], &mut [0]),
                    Err(BusError::Claimed)
                );
            }
        }
        // A sibling channel shares only what is above.
        let mut sibling = open_i2c(Device::I2c(21));
        assert_eq!(sibling.write(at(0x70), &[0]), Err(BusError::Claimed));
        assert_eq!(sibling.write(at(0x68), &[9]), Err(BusError::Nak));
    });
    assert_eq!(rig::traffic(&devices), [Call::Write(vec![9])]);
}

#[test]
fn drivers_that_come_and_go_are_noticed() {
    let devices = rig::devices(Driver::Bcm2835);
    devices.sysfs().bind(1, 0x21).unwrap();
    let program = || {
        let clock = Arc::new(ManualClock::default());
        let Ok(Bus::I2c(mut bus)) = Linux::new().open(I2C, 400_000, clock.clone()) else {
            panic!("the bus did not open");
        };
        let mut results = || [0x21, 0x22].map(|address| bus.write(at(address), &[0]));
        assert_eq!(results(), [Err(BusError::Claimed), Ok(())]);
        pause();
        clock.sleep_until(Duration::from_secs(5));
        assert_eq!(results(), [Ok(()), Err(BusError::Claimed)]);
    };
    rig::run_with_pauses(&devices, program, |_| {
        devices.sysfs().unbind(1, 0x21).unwrap();
        devices.sysfs().bind(1, 0x22).unwrap();
    });
}

#[test]
fn kernel_mux_channels_share_their_parents_controller() {
    let devices = mux_tree();
    let by_pins = devices.sysfs().devices().join("i2c-10");
    fs::create_dir(&by_pins).unwrap();
    fs::write(by_pins.join("name"), "i2c-22-mux (chan_id 1)\n").unwrap();
    symlink("../../../../soc:i2c0mux", by_pins.join("mux_device")).unwrap();
    rig::run(&devices, || {
        let controllers =
            [1, 20, 21, 30, 10, 7].map(|bus| Linux::new().controller(Device::I2c(bus)));
        assert_eq!(controllers, [1, 1, 1, 1, 22, 7].map(Device::I2c));
        assert_eq!(
            Linux::new().controller(SPI),
            Device::Spi { bus: 0, select: 0 }
        );
    });
}

#[test]
fn the_kernels_clock_and_the_kind_of_controller_are_read() {
    let devices = mux_tree();
    for (bus, driver) in [(2, Driver::DesignWare), (8, Driver::Gpio), (9, Driver::Usb)] {
        devices.sysfs().set_adapter(bus, driver, 1_000_000).unwrap();
    }
    rig::run(&devices, || {
        let read = |bus| {
            let adapter = Linux::new().adapter(Device::I2c(bus))?;
            Some((adapter.number, adapter.kind, adapter.clock_hz))
        };
        assert_eq!(read(1), Some((1, AdapterKind::Bcm2835, Some(400_000))));
        assert_eq!(read(30), read(1));
        assert_eq!(read(2), Some((2, AdapterKind::DesignWare, Some(1_000_000))));
        assert_eq!(
            read(8),
            Some((8, AdapterKind::Gpio { delay_us: Some(2) }, None))
        );
        assert_eq!(read(9), Some((9, AdapterKind::Other, None)));
        assert_eq!(read(5), None);
    });
    assert_eq!(rig::calls(&devices), []);
}
