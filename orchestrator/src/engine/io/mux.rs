//! Keeps at most one mux channel of a bus open, since open channels add up their capacitance and
//! may hide the same addresses.

use crate::address::{ChipAddress, MuxPort};
use crate::bus::BusError;

/// A mux that does not acknowledge this many writes in a row is absent, and not merely disturbed.
const TRIES_TO_CLOSE: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Muxes {
    muxes: Vec<(ChipAddress, MuxState)>,
    /// The segment that is connected, when every mux is known to agree with it.
    connected: Option<Segment>,
}

/// The wires that a transfer reaches: the trunk, and perhaps one channel.
pub(crate) type Segment = Option<MuxPort>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum MuxState {
    /// This mask was written last.
    Set(u8),
    /// One may be open, and the mux has answered lately.
    MaybeOpen,
    /// Nothing is known, not even whether the mux is there.
    Unknown,
}

const CLOSED: MuxState = MuxState::Set(0);

impl Muxes {
    pub(super) fn new(addresses: impl IntoIterator<Item = ChipAddress>) -> Self {
        let mut muxes: Vec<_> = addresses
            .into_iter()
            .map(|mux| (mux, MuxState::Unknown))
            .collect();
        muxes.sort_by_key(|&(address, _)| address);
        muxes.dedup();
        Self {
            muxes,
            connected: None,
        }
    }

    /// Whether `segment` can be reached with no write to a mux.
    pub(crate) fn connects(&self, segment: Segment) -> bool {
        self.connected == Some(segment)
    }

    /// Has every mask written again at the next selection: nothing tells the host that a mux was reset.
    pub(crate) fn invalidate(&mut self) {
        self.connected = None;
        for (_, state) in &mut self.muxes {
            *state = match *state {
                CLOSED | MuxState::Unknown => MuxState::Unknown,
                MuxState::Set(_) | MuxState::MaybeOpen => MuxState::MaybeOpen,
            };
        }
    }

    /// A chip did not answer; if it is behind a mux, perhaps the mux has closed.
    pub(super) fn invalidate_segment(&mut self, segment: Segment) {
        if let Some(port) = segment {
            self.connected = None;
            self.muxes
                .iter_mut()
                .filter(|mux| mux.0 == port.address)
                .for_each(|mux| mux.1 = MuxState::MaybeOpen);
        }
    }

    /// Connects `segment`, closing before it opens. `write` sends a mask to a mux.
    pub(super) fn select(
        &mut self,
        segment: Segment,
        mut write: impl FnMut(ChipAddress, u8) -> Result<(), BusError>,
    ) -> Result<(), BusError> {
        if self.connects(segment) {
            return Ok(());
        }
        self.connected = None;
        let is_wanted = |address| segment.is_some_and(|port| port.address == address);
        for (address, state) in self.muxes.iter_mut().filter(|mux| !is_wanted(mux.0)) {
            close(state, || write(*address, 0))?;
        }
        if let Some((port, (_, state))) =
            segment.zip(self.muxes.iter_mut().find(|mux| is_wanted(mux.0)))
        {
            let mask = 1 << port.channel.get();
            if *state != MuxState::Set(mask) {
                *state = MuxState::Unknown;
                write(port.address, mask)?;
                *state = MuxState::Set(mask);
            }
        }
        self.connected = Some(segment);
        Ok(())
    }
}

fn close(
    state: &mut MuxState,
    mut write: impl FnMut() -> Result<(), BusError>,
) -> Result<(), BusError> {
    if *state == CLOSED {
        return Ok(());
    }
    let was_there = std::mem::replace(state, MuxState::Unknown) != MuxState::Unknown;
    let outcome = (0..TRIES_TO_CLOSE)
        .map(|_| write())
        .find(|outcome| *outcome != Err(BusError::Nak));
    match outcome {
        Some(outcome) => outcome?,
        None if was_there => return Err(BusError::Nak),
        // An absent mux connects nothing, and must not take the rest of the bus with it.
        None => {}
    }
    *state = CLOSED;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::address::MuxChannel;

    fn address(number: u8) -> ChipAddress {
        ChipAddress::new(number).unwrap()
    }

    #[expect(clippy::unnecessary_wraps, reason = "a segment is an Option")]
    fn port(mux: u8, channel: u8) -> Segment {
        Some(MuxPort {
            address: address(mux),
            channel: MuxChannel::new(channel).unwrap(),
        })
    }

    fn writes(muxes: &mut Muxes, segment: Segment, absent: u8) -> Vec<(u8, u8)> {
        let mut writes = Vec::new();
        let outcome = muxes.select(segment, |mux, mask| {
            writes.push((mux.get(), mask));
            if mux.get() == absent {
                Err(BusError::Nak)
            } else {
                Ok(())
            }
        });
        assert_eq!(outcome, Ok(()));
        writes
    }

    #[test]
    fn one_mux_closes_before_another_opens() {
        let mut muxes = Muxes::new([address(0x70), address(0x71)]);
        assert_eq!(
            writes(&mut muxes, port(0x70, 3), 0),
            [(0x71, 0), (0x70, 0x08)]
        );
        assert_eq!(writes(&mut muxes, port(0x70, 3), 0), []);
        assert_eq!(writes(&mut muxes, port(0x70, 0), 0), [(0x70, 0x01)]);
        assert_eq!(
            writes(&mut muxes, port(0x71, 7), 0),
            [(0x70, 0), (0x71, 0x80)]
        );
        assert_eq!(writes(&mut muxes, None, 0), [(0x71, 0)]);
    }

    #[test]
    fn an_absent_mux_does_not_block_its_neighbour() {
        let mut muxes = Muxes::new([address(0x70), address(0x71)]);
        assert_eq!(
            writes(&mut muxes, port(0x70, 1), 0x71).last(),
            Some(&(0x70, 0x02))
        );
        assert_eq!(writes(&mut muxes, port(0x70, 2), 0x71), [(0x70, 0x04)]);
    }

    #[test]
    fn nothing_opens_while_a_channel_may_have_stayed_open() {
        let mut muxes = Muxes::new([address(0x70), address(0x71)]);
        writes(&mut muxes, port(0x71, 0), 0);
        let outcome = muxes.select(port(0x70, 0), |mux, _| {
            assert_eq!(mux, address(0x71));
            Err(BusError::Nak)
        });
        assert_eq!(outcome, Err(BusError::Nak));
    }
}
