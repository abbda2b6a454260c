//! The layout that a bus scan suggests.

use std::fmt;

use super::{BusScan, Finding, Occupant};
use crate::address::ChipAddress;
use crate::bus::Device;
use crate::canvas::{Point, Size};
use crate::chip::{Board, Family};

const PREAMBLE: &str = "\
# Written by `tilesign scan`, with a row of tiles for each segment of the bus.
# Chips cannot tell what board they are on or where it hangs. Check each `board`, then run
# `tilesign identify`, and set `at`, `rotate` and `mirror` to what you see.
";

impl BusScan {
    /// A layout with every chip that can be a tile; none if there is no such chip.
    pub fn layout(&self, device: Device, clock_hz: Option<u32>) -> Option<String> {
        let starter = StarterLayout {
            findings: &self.findings,
            boards: Board::built_in(),
            device,
            clock_hz,
        };
        let mut families = self.findings.iter().map(|found| found.occupant.family());
        (families.any(|family| family.is_some())).then(|| starter.to_string())
    }
}

struct StarterLayout<'a> {
    findings: &'a [Finding],
    boards: Vec<Board>,
    device: Device,
    clock_hz: Option<u32>,
}

impl fmt::Display for StarterLayout<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{PREAMBLE}\nversion = 1\n")?;
        self.write_bus(f)?;
        let mut top = 0;
        for segment in self.findings.chunk_by(|a, b| a.mux == b.mux) {
            let (mut left, mut height) = (0, 0);
            for &finding in segment {
                let size = self.write_finding(f, finding, Point::new(left, top))?;
                (left, height) = (left + size.width, height.max(size.height));
            }
            top += height;
        }
        writeln!(f, "\n[[scene]]\ntext = \"Hello\"")
    }
}

impl StarterLayout<'_> {
    fn write_bus(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "[bus.main]\ndevice = \"{}\"", self.device)?;
        match self.clock_hz {
            Some(clock_hz) => writeln!(f, "clock_hz = {clock_hz}")?,
            None => writeln!(f, "# clock_hz = 100000  # the kernel does not say")?,
        }
        match self.group_address() {
            Some(address) => writeln!(f, "group_address = {address}"),
            None => Ok(()),
        }
    }

    /// Needed if the address that a layout would choose by default is used by some other chip.
    fn group_address(&self) -> Option<ChipAddress> {
        let has = |address, wanted: fn(Occupant) -> bool| {
            let mut findings = self.findings.iter();
            findings.any(|found| found.address == address && wanted(found.occupant))
        };
        let is_listed = |it: Occupant| it.family().is_some() || it == Occupant::Mux;
        let is_in_the_way = |it| it != Occupant::Broadcast(Family::Xmega);
        let by_default = ChipAddress::all().find(|&address| !has(address, is_listed))?;
        let free = ChipAddress::all().find(|&address| !has(address, is_in_the_way))?;
        let has_xmega = |found: &Finding| found.occupant.family() == Some(Family::Xmega);
        (free != by_default && self.findings.iter().any(has_xmega)).then_some(free)
    }

    /// Returns the room that it takes on the canvas.
    fn write_finding(
        &self,
        f: &mut fmt::Formatter<'_>,
        finding: Finding,
        at: Point,
    ) -> Result<Size, fmt::Error> {
        let (address, occupant) = (finding.address, finding.occupant);
        let boards = self.boards.iter();
        let mut boards = boards.filter(|board| Some(board.family) == occupant.family());
        let Some(board) = boards.next() else {
            let segment = finding.mux.map(|port| format!("{port}/"));
            writeln!(
                f,
                "\n# {}{address}: {occupant}",
                segment.unwrap_or_default()
            )?;
            return Ok(Size::default());
        };

        writeln!(f, "\n# {occupant}")?;
        let others: Vec<_> = boards.map(|board| board.name.as_str()).collect();
        if !others.is_empty() {
            writeln!(f, "# other boards: {}", others.join(", "))?;
        }
        writeln!(f, "[[tile]]\nboard = \"{}\"\nbus = \"main\"", board.name)?;
        if let Some(port) = finding.mux {
            let (address, channel) = (port.address, port.channel.get());
            writeln!(f, "mux = {{ address = {address}, channel = {channel} }}")?;
        }
        writeln!(f, "address = {address}\nat = [{}, {}]", at.x, at.y)?;
        let Occupant::Neopixel { leds } = occupant else {
            return Ok(board.size);
        };
        writeln!(f, "size = [{leds}, 1]")?;
        Ok(Size::new(leds.into(), 1))
    }
}
