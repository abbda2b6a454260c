//! The I2C protocol, a byte at a time.
//!
//! SCL is held from the end of each byte until the [`Port`] is next told what to do. So each byte is
//! answered first, and dealt with during the clock of its acknowledge.

use crate::Registers;

/// The address byte of a write to every chip on the bus.
const GENERAL_CALL: u8 = 0x00;

/// Why there is no next byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// A STOP, whether or not a START has followed.
    Stop,
    /// A repeated START, a master that wants to read no more, or one that has gone silent.
    Other,
}

/// A slave's side of the bus.
pub trait Port {
    /// Waits for a START, and returns the address byte after it.
    fn receive_address(&mut self) -> Result<u8, End>;
    /// Begins to acknowledge the byte just received, and returns at once.
    fn acknowledge(&mut self);
    /// Waits for the next byte of a write.
    fn receive(&mut self) -> Result<u8, End>;
    /// Sends the next byte of a read.
    fn send(&mut self, byte: u8) -> Result<(), End>;
    /// Leaves both wires alone until the next START, so a byte just received is refused.
    fn withdraw(&mut self);
}

/// Serves from one START to the next START or STOP, as the slave at a 7-bit `address`.
///
/// Returns whether the strip is to be updated: only when a STOP ends a write that set the pointer.
/// An update keeps the bus waiting, and hosts allow for that after nothing else.
pub fn serve<const COUNT: usize>(
    port: &mut impl Port,
    address: u8,
    registers: &mut Registers<COUNT>,
) -> bool {
    let update = match port.receive_address() {
        Ok(byte) if byte == address << 1 || byte == GENERAL_CALL => serve_write(port, registers),
        Ok(byte) if byte == address << 1 | 1 => {
            serve_read(port, registers);
            false
        }
        _ => false,
    };
    port.withdraw();
    update
}

fn serve_write<const COUNT: usize>(port: &mut impl Port, registers: &mut Registers<COUNT>) -> bool {
    port.acknowledge();
    registers.point_at(0);
    match port.receive() {
        Ok(register) if Registers::<COUNT>::has(register) => {
            port.acknowledge();
            registers.point_at(register);
        }
        _ => return false,
    }
    loop {
        match port.receive() {
            Ok(value) => {
                port.acknowledge();
                registers.write_next(value);
            }
            Err(end) => return end == End::Stop,
        }
    }
}

fn serve_read<const COUNT: usize>(port: &mut impl Port, registers: &mut Registers<COUNT>) {
    port.acknowledge();
    while port.send(registers.read_next()).is_ok() {}
    registers.point_at(0);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A master that sends some bytes, takes some, and ends the transfer.
    struct ScriptedMaster<'a> {
        sends: &'a [u8],
        takes: &'a mut [u8],
        end: End,
        acknowledged: usize,
    }

    impl Port for ScriptedMaster<'_> {
        fn receive_address(&mut self) -> Result<u8, End> {
            self.receive()
        }

        fn acknowledge(&mut self) {
            self.acknowledged += 1;
        }

        fn receive(&mut self) -> Result<u8, End> {
            self.sends.split_off_first().copied().ok_or(self.end)
        }

        fn send(&mut self, byte: u8) -> Result<(), End> {
            *self.takes.split_off_first_mut().ok_or(self.end)? = byte;
            Ok(())
        }

        fn withdraw(&mut self) {}
    }

    /// Returns how many bytes were acknowledged, and whether the strip is to be updated.
    fn run(
        registers: &mut Registers<7>,
        sends: &[u8],
        takes: &mut [u8],
        end: End,
    ) -> (usize, bool) {
        let mut master = ScriptedMaster {
            sends,
            takes,
            end,
            acknowledged: 0,
        };
        let update = serve(&mut master, 0x40, registers);
        (master.acknowledged, update)
    }

    #[test]
    fn only_a_stop_after_a_pointer_updates_the_strip() {
        let write = |bytes, end| run(&mut { Registers::POWER_ON }, bytes, &mut [], end);
        assert_eq!(write(&[0x80, 4, 1, 2], End::Stop), (4, true));
        assert_eq!(write(&[0x80, 6], End::Stop), (2, true));
        assert_eq!(write(&[0x00, 0], End::Stop), (2, true));
        assert_eq!(write(&[0x80], End::Stop), (1, false));
        assert_eq!(write(&[0x80, 7, 1], End::Stop), (1, false));
        assert_eq!(write(&[0x82, 4, 1], End::Stop), (0, false));
        assert_eq!(write(&[0x80, 4, 1], End::Other), (3, false));
    }

    #[test]
    fn a_read_starts_at_the_pointer_and_rewinds_it() {
        let (registers, mut read) = (&mut { Registers::POWER_ON }, [0; 3]);
        run(
            registers,
            &[0x80, 0, 8, 1, 2, 3, 4, 5, 6],
            &mut [],
            End::Stop,
        );
        run(registers, &[0x80, 5], &mut [], End::Other);
        assert_eq!(run(registers, &[0x81], &mut read, End::Other), (1, false));
        assert_eq!(read, [5, 6, 8]);
        run(registers, &[0x81], &mut read, End::Other);
        assert_eq!(read, [8, 1, 2]);
    }
}
