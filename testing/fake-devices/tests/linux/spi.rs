use std::time::Duration;

use tilesign_fake_devices::{Call, Driver, FakeDevices, SpiTransfer};
use tilesign_orchestrator::bus::BusError;

use crate::rig::{self, SPI, open_spi};

const GAP: Duration = Duration::from_micros(64);

fn frame(length: usize) -> Vec<u8> {
    (0..=250).cycle().take(length).collect()
}

fn ioctls(devices: &FakeDevices) -> Vec<Vec<SpiTransfer>> {
    let transfers = |call| match call {
        Call::SpiMessage(transfers) => transfers,
        other => panic!("unexpected {other:?}"),
    };
    rig::traffic(devices).into_iter().map(transfers).collect()
}

/// What the chain received, a frame for each time that it was selected.
fn frames(devices: &FakeDevices) -> Vec<Vec<u8>> {
    let log = devices.wall().take_transfers("chain").unwrap();
    log.into_iter().map(|transfer| transfer.written).collect()
}

fn logging_devices() -> FakeDevices {
    let devices = rig::devices(Driver::DesignWare);
    devices.wall().log_transfers(true);
    devices
}

#[test]
fn opening_sets_mode_0_bytes_and_the_clock_and_an_empty_frame_sends_nothing() {
    let devices = logging_devices();
    rig::run(&devices, || open_spi().send(&[], GAP).unwrap());
    assert_eq!(
        rig::calls(&devices),
        [
            Call::Open,
            Call::Open,
            Call::Ioctl(0x4004_6B05, 0),
            Call::Ioctl(0x4001_6B03, 8),
            Call::Ioctl(0x4004_6B04, 2_000_000),
            Call::Close,
            Call::Close,
        ]
    );
}

#[test]
fn gaps_take_32_transfers_an_ioctl_with_the_select_held_between() {
    let devices = logging_devices();
    rig::run(&devices, || open_spi().send(&frame(96), GAP).unwrap());
    let byte = |value: u8| SpiTransfer {
        bytes: vec![value],
        delay_us: 64,
        cs_change: value == 31 || value == 63,
    };
    let expected = [0..32, 32..64, 64..96].map(|group| group.map(byte).collect::<Vec<_>>());
    assert_eq!(ioctls(&devices), expected);
    assert_eq!(frames(&devices), [frame(96)]);
}

#[test]
fn a_long_frame_is_cut_to_the_kernels_buffer_under_one_select() {
    let devices = logging_devices();
    rig::run(&devices, || {
        let mut chain = open_spi();
        chain.send(&frame(9000), Duration::ZERO).unwrap();
        chain.send(&frame(4096), Duration::ZERO).unwrap();
    });
    let outline = |transfer: &SpiTransfer| (transfer.bytes.len(), transfer.cs_change);
    let seen: Vec<_> = ioctls(&devices).iter().flatten().map(outline).collect();
    assert_eq!(
        seen,
        [(4096, true), (4096, true), (808, false), (4096, false)]
    );
    assert_eq!(frames(&devices), [frame(9000), frame(4096)]);
}

#[test]
fn a_small_buffer_is_respected() {
    let devices = logging_devices();
    devices.sysfs().set_spidev_buffer(1000).unwrap();
    rig::run(&devices, || {
        let mut chain = open_spi();
        chain.send(&frame(2000), Duration::ZERO).unwrap();
        chain.send(&frame(96), GAP).unwrap();
    });
    assert_eq!(frames(&devices), [frame(2000), frame(96)]);
}

#[test]
fn a_large_buffer_never_overflows_the_ioctls_number() {
    let devices = logging_devices();
    devices.sysfs().set_spidev_buffer(1 << 20).unwrap();
    rig::run(&devices, || open_spi().send(&frame(600), GAP).unwrap());
    assert_eq!(frames(&devices), [frame(600)]);
}

#[test]
fn a_failure_ends_the_frame_and_is_no_nak() {
    let devices = logging_devices();
    devices.fail_next_transfer(SPI, libc::EIO);
    rig::run(&devices, || {
        assert_eq!(open_spi().send(&frame(96), GAP), Err(BusError::Disturbed));
    });
    assert_eq!(ioctls(&devices).len(), 1);
}
