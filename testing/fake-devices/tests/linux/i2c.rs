use tilesign_fake_devices::{Call, Driver, Message};
use tilesign_orchestrator::bus::BusError;
use tilesign_orchestrator::time::{Clock, SystemClock};
use tilesign_simulator::{Fault, Target};

use crate::rig::{self, I2C, at, open_i2c, pause};

#[test]
fn each_transaction_is_one_system_call_and_lights_the_leds() {
    let devices = rig::devices(Driver::DesignWare);
    rig::run(&devices, || {
        let mut bus = open_i2c(I2C);
        bus.write(at(0x21), &[0x01, 0x03, 0x00]).unwrap();
        let mut word = [0; 2];
        bus.write_read(at(0x21), &[0x40], &mut word).unwrap();
        assert_eq!(word, [0xE8, 0x03]);
        bus.write(at(0x22), &[0x00, 0x01, 0x00, 0x02, 0x00])
            .unwrap();
        bus.write(at(0x22), &[0x01]).unwrap();
        bus.read(at(0x22), &mut word).unwrap();
        assert_eq!(word, [0x02, 0x00]);
    });
    assert_eq!(
        rig::calls(&devices),
        [
            Call::Open,
            Call::Open,
            Call::Ioctl(0x0705, 0),
            Call::Ioctl(0x0708, 0),
            Call::Ioctl(0x0706, 0x21),
            Call::Write(vec![0x01, 0x03, 0x00]),
            Call::I2cMessages(vec![
                Message::Write(0x21, vec![0x40]),
                Message::Read(0x21, 2)
            ]),
            Call::Ioctl(0x0706, 0x22),
            Call::Write(vec![0x00, 0x01, 0x00, 0x02, 0x00]),
            Call::Write(vec![0x01]),
            Call::Read(2),
            Call::Close,
            Call::Close,
        ]
    );
    let picture = devices.picture().to_ascii();
    assert_eq!(
        picture.lines().next(),
        Some(".#..............+*..............")
    );
}

fn a_missing_chip_is_a_nak(driver: Driver, errnos: [i32; 3]) {
    let devices = rig::devices(driver);
    rig::run(&devices, || {
        let mut bus = open_i2c(I2C);
        assert_eq!(bus.write(at(0x30), &[0]), Err(BusError::Nak));
        assert_eq!(bus.read(at(0x30), &mut [0]), Err(BusError::Nak));
        assert_eq!(bus.write_read(at(0x30), &[0], &mut [0]), Err(BusError::Nak));
        assert_eq!(bus.write(at(0x21), &[0]), Ok(()));
    });
    let log = devices.take_calls();
    let seen: Vec<_> = log.iter().filter_map(|entry| entry.errno).collect();
    assert_eq!(seen, errnos);
}

#[test]
fn a_missing_chip_is_a_nak_on_a_pi_4() {
    a_missing_chip_is_a_nak(Driver::Bcm2835, [libc::EREMOTEIO, libc::EIO, libc::EIO]);
}

#[test]
fn a_missing_chip_is_a_nak_on_a_pi_5() {
    a_missing_chip_is_a_nak(Driver::DesignWare, [libc::EREMOTEIO; 3]);
}

#[test]
fn a_missing_chip_is_a_nak_on_a_software_bus() {
    a_missing_chip_is_a_nak(Driver::Gpio, [libc::ENXIO; 3]);
}

#[test]
fn other_errors_say_whether_to_try_again() {
    const MEANINGS: [(i32, BusError); 6] = [
        (libc::ETIMEDOUT, BusError::Stuck),
        (libc::EBUSY, BusError::Stuck),
        (libc::EAGAIN, BusError::Disturbed),
        (libc::EINTR, BusError::Disturbed),
        (libc::ENODEV, BusError::Unplugged),
        (libc::ESHUTDOWN, BusError::Unplugged),
    ];
    let devices = rig::devices(Driver::DesignWare);
    let program = || {
        let mut bus = open_i2c(I2C);
        for (_, meaning) in MEANINGS {
            pause();
            assert_eq!(bus.write(at(0x21), &[0]), Err(meaning));
        }
    };
    rig::run_with_pauses(&devices, program, |step| {
        devices.fail_next_transfer(I2C, MEANINGS[step].0);
    });
    // A write that failed may have been applied, so it is never repeated from down here.
    assert_eq!(rig::traffic(&devices).len(), MEANINGS.len());
}

#[test]
fn a_usb_adapter_that_only_says_eio_is_found_to_be_unplugged() {
    let devices = rig::devices(Driver::Usb);
    let program = || {
        let mut bus = open_i2c(I2C);
        assert_eq!(bus.write(at(0x30), &[0]), Err(BusError::Nak));
        pause();
        assert_eq!(bus.write(at(0x21), &[0]), Err(BusError::Unplugged));
        drop(bus);
        assert!(rig::open(I2C).is_err());
        pause();
        assert_eq!(open_i2c(I2C).write(at(0x21), &[0]), Ok(()));
    };
    rig::run_with_pauses(&devices, program, |step| {
        let (wall, now) = (devices.wall(), SystemClock.now());
        match step {
            0 => wall
                .inject(now, &Target::bus("main"), Fault::Unplugged)
                .unwrap(),
            _ => wall.clear_all(now),
        }
    });
}

#[test]
fn a_combined_transfer_with_an_empty_half_still_reaches_the_wire() {
    let devices = rig::devices(Driver::DesignWare);
    rig::run(&devices, || {
        let mut bus = open_i2c(I2C);
        assert_eq!(bus.write_read(at(0x30), &[7], &mut []), Err(BusError::Nak));
        assert_eq!(bus.write_read(at(0x30), &[], &mut [0]), Err(BusError::Nak));
    });
    assert_eq!(
        rig::traffic(&devices),
        [Call::Write(vec![7]), Call::Read(1)]
    );
}

#[test]
fn a_message_that_the_kernel_would_cut_short_sends_nothing() {
    let devices = rig::devices(Driver::DesignWare);
    rig::run(&devices, || {
        let mut bus = open_i2c(I2C);
        assert_eq!(bus.write(at(0x21), &[0; 8193]), Err(BusError::Disturbed));
        assert_eq!(bus.read(at(0x21), &mut [0; 8192]), Ok(()));
    });
    assert_eq!(rig::traffic(&devices), [Call::Read(8192)]);
}
