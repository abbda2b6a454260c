//! An I2C transaction, clock by clock.
//!
//! The lines are wired-AND: one acknowledge is enough for the master, and a zero beats a one.

use std::mem;

use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::BusError;

use super::faults::Mishap;
use super::{Timeline, Wire};
use crate::chip::{Chip, I2cSlave};
use crate::record::Offence;
use crate::time::Nanos;

const START_CLOCKS: u64 = 1;
const BYTE_CLOCKS: u64 = 9;
const STOP_CLOCKS: u64 = 1;

#[derive(Clone, Copy)]
enum Place {
    Mux(usize),
    Node(usize),
}

/// A slave that has acknowledged the address, and what its faults will make of this transfer.
pub(super) struct Listener {
    place: Place,
    /// Whether it has acknowledged everything so far.
    attentive: bool,
    /// The written byte that it will refuse.
    refuses: Option<usize>,
    /// The data byte that noise will damage, counting written bytes first, and the bit.
    damage: Option<(usize, u8)>,
    mishap: Option<Mishap>,
}

impl Listener {
    fn hears(&self, index: usize, byte: u8) -> u8 {
        match self.damage {
            Some((damaged, bit)) if damaged == index => byte ^ 1 << bit,
            _ => byte,
        }
    }
}

impl Wire {
    pub(super) fn transact(
        &mut self,
        time: &mut Timeline,
        address: ChipAddress,
        write: Option<&[u8]>,
        read: Option<&mut [u8]>,
    ) -> Result<(), BusError> {
        let bytes = write.unwrap_or_default();
        let mut listeners = mem::take(&mut self.listeners);
        self.announce_start(time.now());
        let at = time.spend(START_CLOCKS + BYTE_CLOCKS);
        let read_length = read.as_ref().map(|buffer| buffer.len());
        self.hail(&mut listeners, at, address, bytes.len(), read_length);

        let mut result = self.send(&mut listeners, time, bytes);
        if let (Ok(()), Some(buffer)) = (result, read) {
            if write.is_some() {
                result = self.restart(&mut listeners, time, address);
            }
            if result.is_ok() {
                self.fetch(&listeners, time, bytes.len(), buffer);
                if listeners.iter().filter(|each| each.attentive).count() > 1 {
                    self.report(time.now(), Offence::SeveralAnswered(address));
                }
            }
        }

        let at = time.spend(STOP_CLOCKS);
        for listener in listeners.drain(..) {
            self.finish(&listener, at, address, bytes);
            if listener.mishap == Some(Mishap::Unconfirmed) {
                result = result.and(Err(BusError::Disturbed));
            }
        }
        self.listeners = listeners;
        result
    }

    /// Some chips suffer from traffic that is not meant for them.
    fn announce_start(&mut self, at: Nanos) {
        for index in 0..self.nodes.len() {
            let node = &mut self.nodes[index];
            let behind = node.route.mux();
            if behind.is_none_or(|port| self.open_channels.contains(&port))
                && let Chip::I2c(model) = &mut node.chip
                && let Err(rule) = model.overhear_start(at)
            {
                self.report_broken_rule(at, index, rule);
            }
        }
    }

    /// Offers the address to every slave that is connected, and collects those that take it.
    fn hail(
        &mut self,
        listeners: &mut Vec<Listener>,
        at: Nanos,
        address: ChipAddress,
        written: usize,
        read: Option<usize>,
    ) {
        let muxes = (0..self.muxes.len()).map(Place::Mux);
        let nodes = (0..self.nodes.len()).map(Place::Node);
        for place in muxes.chain(nodes) {
            let (own_address, link) = match place {
                Place::Mux(index) => {
                    let mux = &mut self.muxes[index];
                    (Some(mux.chip.address()), &mut mux.link)
                }
                Place::Node(index) => {
                    let node = &mut self.nodes[index];
                    let behind = node.route.mux();
                    if behind.is_some_and(|port| !self.open_channels.contains(&port)) {
                        continue;
                    }
                    (node.route.address(), &mut node.link)
                }
            };
            // Zero is the address byte.
            let nak_at = link.draw_nak(written, &mut self.rng);
            if link.absent || nak_at == Some(0) {
                continue;
            }
            let is_own_write = own_address == Some(address) && written > 0 && read.is_none();
            let listener = Listener {
                place,
                attentive: true,
                refuses: nak_at.map(|byte| byte - 1),
                damage: link.draw_damage(written + read.unwrap_or(0), &mut self.rng),
                mishap: link.mishap.take_if(|_| is_own_write),
            };
            if self
                .slave(place)
                .is_some_and(|slave| slave.start(at, address.get()))
            {
                listeners.push(listener);
            }
        }
    }

    fn send(
        &mut self,
        listeners: &mut [Listener],
        time: &mut Timeline,
        bytes: &[u8],
    ) -> Result<(), BusError> {
        acknowledged(listeners)?;
        for (index, &byte) in bytes.iter().enumerate() {
            let at = time.spend(BYTE_CLOCKS);
            for listener in listeners.iter_mut().filter(|each| each.attentive) {
                if listener.refuses == Some(index) {
                    listener.attentive = false;
                } else if listener.mishap != Some(Mishap::Lost)
                    && let Some(slave) = self.slave(listener.place)
                {
                    listener.attentive = slave.receive(at, listener.hears(index, byte));
                }
            }
            acknowledged(listeners)?;
        }
        Ok(())
    }

    fn restart(
        &mut self,
        listeners: &mut [Listener],
        time: &mut Timeline,
        address: ChipAddress,
    ) -> Result<(), BusError> {
        let at = time.spend(START_CLOCKS + BYTE_CLOCKS);
        for listener in listeners.iter_mut().filter(|each| each.attentive) {
            let slave = self.slave(listener.place);
            listener.attentive = slave.is_some_and(|slave| slave.start(at, address.get()));
        }
        acknowledged(listeners)
    }

    fn fetch(
        &mut self,
        listeners: &[Listener],
        time: &mut Timeline,
        written: usize,
        buffer: &mut [u8],
    ) {
        for (index, byte) in (written..).zip(buffer) {
            *byte = u8::MAX;
            for listener in listeners.iter().filter(|each| each.attentive) {
                if let Some(slave) = self.slave(listener.place) {
                    *byte &= listener.hears(index, slave.transmit(time.now()));
                }
            }
            time.spend(BYTE_CLOCKS);
        }
    }

    /// Gives a listener the STOP, and notes what the host has done wrong.
    fn finish(&mut self, listener: &Listener, at: Nanos, address: ChipAddress, bytes: &[u8]) {
        let Some(slave) = self.slave(listener.place) else {
            return;
        };
        slave.stop(at);
        if listener.mishap == Some(Mishap::Doubled) && slave.start(at, address.get()) {
            for &byte in bytes {
                slave.receive(at, byte);
            }
            slave.stop(at);
        }

        // What noise has done is not the host's doing.
        let blameless = listener.damage.is_some();
        let (stray_write, broken_rule) = (slave.take_stray_write(), slave.take_broken_rule());
        if let (Place::Node(index), Some(rule)) = (listener.place, broken_rule) {
            self.report_broken_rule(at, index, rule);
        }
        match (listener.place, stray_write) {
            (Place::Node(index), Some(register)) if !blameless => {
                let tile = self.nodes[index].name.clone();
                self.report(at, Offence::StrayWrite { tile, register });
            }
            (Place::Node(_), _) => {}
            (Place::Mux(_), _) => {
                let before = self.open_channels.len();
                self.follow_muxes();
                if self.open_channels.len() > before.max(1) && !blameless {
                    self.report(at, Offence::SeveralChannelsOpen(self.open_channels.clone()));
                }
            }
        }
    }

    fn slave(&mut self, place: Place) -> Option<&mut dyn I2cSlave> {
        match place {
            Place::Mux(index) => Some(&mut self.muxes[index].chip),
            Place::Node(index) => match &mut self.nodes[index].chip {
                Chip::I2c(model) => Some(model.as_mut()),
                Chip::Spi(_) => None,
            },
        }
    }
}

fn acknowledged(listeners: &[Listener]) -> Result<(), BusError> {
    let anyone = listeners.iter().any(|listener| listener.attentive);
    anyone.then_some(()).ok_or(BusError::Nak)
}
