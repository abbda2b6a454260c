use std::fs::File;

use tilesign_fake_devices::{Call, Driver};
use tilesign_orchestrator::bus::Device;

use crate::rig::{self, I2C, SPI, pause};

/// The error and its remedy, as one text.
fn open_error(device: Device) -> String {
    let error = rig::open(device).err().unwrap();
    format!("{error}: {}", error.remedy.clone().unwrap())
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in {text:?}");
    }
}

#[test]
fn a_missing_device_says_how_to_enable_it() {
    let devices = rig::devices(Driver::DesignWare);
    devices.fail_open(I2C, Some(libc::ENOENT));
    rig::run(&devices, || {
        assert_says(
            &open_error(I2C),
            &["/dev/i2c-1", "dtparam=i2c_arm=on", "i2c-dev"],
        );
        assert_says(
            &open_error(Device::I2c(3)),
            &["`dtoverlay=i2c3`", "i2c3-pi5"],
        );
        assert_says(&open_error(Device::I2c(8)), &["dtoverlay=i2c-gpio,bus=8"]);
        assert_says(
            &open_error(Device::Spi { bus: 0, select: 0 }),
            &["dtparam=spi=on"],
        );
        assert_says(
            &open_error(Device::Spi { bus: 1, select: 1 }),
            &["spi1-2cs"],
        );
    });
}

#[test]
fn a_forbidden_device_says_which_group_to_join() {
    let devices = rig::devices(Driver::DesignWare);
    devices.fail_open(I2C, Some(libc::EACCES));
    devices.fail_open(SPI, Some(libc::EACCES));
    devices.fail_open(Device::I2c(20), Some(libc::EPERM));
    rig::run(&devices, || {
        assert_says(&open_error(I2C), &["permission denied", "usermod -aG i2c"]);
        assert_says(&open_error(SPI), &["/dev/spidev0.1", "usermod -aG spi"]);
        assert_says(
            &open_error(Device::I2c(20)),
            &["DeviceAllow=/dev/i2c-20 rw"],
        );
    });
}

#[test]
fn a_device_in_use_is_refused_until_it_is_closed() {
    let devices = rig::devices(Driver::DesignWare);
    rig::run(&devices, || {
        let first = rig::open(I2C).unwrap();
        assert_says(
            &open_error(I2C),
            &["another tilesign", "tilesign dashboard"],
        );
        assert!(rig::open(Device::I2c(20)).is_ok());
        drop(first);
        assert!(rig::open(I2C).is_ok());
    });
}

#[test]
fn a_refused_spi_device_keeps_its_owners_settings() {
    let devices = rig::devices(Driver::DesignWare);
    let program = || {
        let _first = rig::open(SPI).unwrap();
        pause();
        assert_says(&open_error(SPI), &["another tilesign"]);
        pause();
    };
    let mut seen = Vec::new();
    rig::run_with_pauses(&devices, program, |_| seen = rig::calls(&devices));
    assert_eq!(seen, [Call::Open, Call::Close]);
}

#[test]
fn a_device_that_the_layout_lacks_is_missing_and_other_files_are_not() {
    rig::run(&rig::devices(Driver::DesignWare), || {
        let error = File::open("/dev/i2c-0").unwrap_err();
        assert_eq!(error.raw_os_error(), Some(libc::ENOENT));
        assert!(File::open("/dev/null").is_ok());
    });
}
