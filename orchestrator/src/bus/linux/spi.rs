//! A spidev device. A frame may need several ioctls, and the select is held between them.

use std::fs::File;
use std::time::Duration;

use rppal::spi::{Bus, Mode, Segment, SlaveSelect};

use super::{errno, sysfs};
use crate::bus::{BusError, Device, OpenError, SpiBus};

const DEFAULT_BUFFER: usize = 4096;
/// spidev rounds each transfer up to the DMA alignment, which is largest on arm64, and the sum for
/// one ioctl must fit its buffer. So by default an ioctl holds 32 transfers, however short.
const ALIGNMENT: usize = 128;
/// Also far below 512, from which rppal's ioctl number overflows and drops transfers in silence.
const MAX_TRANSFERS: usize = DEFAULT_BUFFER / ALIGNMENT;

const BUSES: [Bus; 7] = [
    Bus::Spi0,
    Bus::Spi1,
    Bus::Spi2,
    Bus::Spi3,
    Bus::Spi4,
    Bus::Spi5,
    Bus::Spi6,
];
const SELECTS: [SlaveSelect; 16] = [
    SlaveSelect::Ss0,
    SlaveSelect::Ss1,
    SlaveSelect::Ss2,
    SlaveSelect::Ss3,
    SlaveSelect::Ss4,
    SlaveSelect::Ss5,
    SlaveSelect::Ss6,
    SlaveSelect::Ss7,
    SlaveSelect::Ss8,
    SlaveSelect::Ss9,
    SlaveSelect::Ss10,
    SlaveSelect::Ss11,
    SlaveSelect::Ss12,
    SlaveSelect::Ss13,
    SlaveSelect::Ss14,
    SlaveSelect::Ss15,
];

pub(super) struct Spi {
    spidev: rppal::spi::Spi,
    device: Device,
    /// The kernel's buffer, in units of [`ALIGNMENT`].
    buffer_slots: usize,
    _lock: File,
}

impl Spi {
    pub(super) fn open(bus: u8, select: u8, clock_hz: u32, lock: File) -> Result<Self, OpenError> {
        let device = Device::Spi { bus, select };
        let (Some(&bus), Some(&select)) = (
            BUSES.get(usize::from(bus)),
            SELECTS.get(usize::from(select)),
        ) else {
            let remedy = "use a device from /dev/spidev0.0 to /dev/spidev6.15";
            let reason = "its number is higher than tilesign supports";
            return Err(errno::refusal(device, reason, Some(remedy.into())));
        };
        let spidev =
            rppal::spi::Spi::new(bus, select, clock_hz, Mode::Mode0).map_err(
                |error| match error {
                    rppal::spi::Error::Io(error) => errno::open_error(device, &error),
                    rppal::spi::Error::ClockSpeedNotSupported(_) => errno::refusal(
                        device,
                        format_args!("its controller cannot run at {clock_hz} Hz"),
                        Some("change the bus's `clock_hz` in the layout".into()),
                    ),
                    other => errno::refusal(device, other, None),
                },
            )?;
        Ok(Self {
            spidev,
            device,
            buffer_slots: (sysfs::spidev_buffer().unwrap_or(DEFAULT_BUFFER) / ALIGNMENT).max(1),
            _lock: lock,
        })
    }
}

impl SpiBus for Spi {
    /// An empty frame sends nothing: a bare pulse of the select makes some boards swap buffers.
    fn send(&mut self, frame: &[u8], byte_gap: Duration) -> Result<(), BusError> {
        let gap_us = byte_gap.as_nanos().div_ceil(1000);
        let gap_us = u16::try_from(gap_us).map_err(|_| BusError::Disturbed)?;
        // A Pi's drivers ignore the word delay, so a gap makes each byte a transfer of its own.
        let (per_transfer, per_ioctl) = if gap_us == 0 {
            (self.buffer_slots * ALIGNMENT, self.buffer_slots * ALIGNMENT)
        } else {
            (1, self.buffer_slots.min(MAX_TRANSFERS))
        };

        let mut groups = frame.chunks(per_ioctl).peekable();
        let mut segments = Vec::new();
        while let Some(group) = groups.next() {
            segments.clear();
            segments.extend(group.chunks(per_transfer).map(|bytes| {
                let mut segment = Segment::with_write(bytes);
                segment.set_delay(gap_us);
                segment
            }));
            // On an ioctl's last transfer, and only there, "change" means "keep selected".
            if let Some(last) = segments.last_mut() {
                last.set_ss_change(groups.peek().is_some());
            }
            let sent = self.spidev.transfer_segments(&segments);
            sent.map_err(|error| match error {
                rppal::spi::Error::Io(error) => errno::bus_error(self.device, &error),
                _ => BusError::Disturbed,
            })?;
        }
        Ok(())
    }
}
