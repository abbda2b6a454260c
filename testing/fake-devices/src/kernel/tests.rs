//! Correct bus code never reaches these limits, so only these tests show that they are enforced.

use std::path::Path;

use tempfile::TempDir;
use tilesign_orchestrator::bus::Device;
use tilesign_orchestrator::layout::Layout;

use super::Kernel;
use crate::{Call, Message, Options, SpiTransfer, request};

fn kernel() -> (Kernel, TempDir) {
    let source = r#"
        bus.main = { device = "/dev/i2c-1" }
        bus.chain = { device = "/dev/spidev0.0" }
        tile = [{ board = "xmega-16x8", bus = "main", address = 0x39, at = [0, 0] }]
    "#;
    let layout = Layout::parse(source, Path::new("sign.toml")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let kernel = Kernel::new(&layout, Options::default(), folder.path());
    (kernel.unwrap(), folder)
}

fn errno(kernel: &Kernel, device: Device, call: &Call) -> Option<i32> {
    let mut file = Some(kernel.open(device).unwrap());
    kernel.answer(device, &mut file, call).err()
}

#[test]
fn i2c_batches_are_held_to_the_kernels_limits() {
    let (kernel, _folder) = kernel();
    let batch = |messages| errno(&kernel, Device::I2c(1), &Call::I2cMessages(messages));
    let write = |address| Message::Write(address, vec![0]);
    assert_eq!(batch(vec![write(0x39), Message::Read(0x39, 2)]), None);
    assert_eq!(batch(vec![write(0x39), write(0x3A)]), Some(libc::EINVAL));
    assert_eq!(batch(vec![]), Some(libc::EINVAL));
    assert_eq!(batch(vec![write(0x39); 43]), Some(libc::EINVAL));
    assert_eq!(batch(vec![Message::Read(0x39, 8193)]), Some(libc::EINVAL));
    assert_eq!(
        batch(vec![Message::Read(0x39, 2), write(0x39)]),
        Some(libc::EOPNOTSUPP)
    );
}

#[test]
fn only_a_forced_address_overrides_a_driver() {
    let (kernel, _folder) = kernel();
    kernel.sysfs.bind(1, 0x39).unwrap();
    let select = |number| errno(&kernel, Device::I2c(1), &Call::Ioctl(number, 0x39));
    assert_eq!(select(request::I2C_SLAVE), Some(libc::EBUSY));
    assert_eq!(select(request::I2C_SLAVE_FORCE), None);
}

#[test]
fn spidev_takes_32_short_transfers_and_no_more() {
    let (kernel, _folder) = kernel();
    let byte = SpiTransfer {
        bytes: vec![0],
        delay_us: 0,
        cs_change: false,
    };
    let send = |count| {
        let call = Call::SpiMessage(vec![byte.clone(); count]);
        errno(&kernel, Device::Spi { bus: 0, select: 0 }, &call)
    };
    assert_eq!([send(32), send(33)], [None, Some(libc::EMSGSIZE)]);
}
