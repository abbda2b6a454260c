//! An I2C transaction, clock by clock.
//!
//! The lines are wired-AND: one acknowledge is enough for the master, and a zero beats a one.

use std::mem;

use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::BusError;

use super::slave::{Listener, SlaveId, WriteFault};
use super::state::Wire;
use super::timeline::Timeline;
use crate::chip::{Chip, I2cSlave};
use crate::record::Offence;
use crate::time::Nanos;

const START_CLOCKS: u64 = 1;
const BYTE_CLOCKS: u64 = 9;
const STOP_CLOCKS: u64 = 1;

impl Wire {
    pub(super) fn transact(
        &mut self,
        time: &mut Timeline,
        address: ChipAddress,
        write: Option<&[u8]>,
        read: Option<&mut [u8]>,
    ) -> Result<(), BusError> {
        let bytes = write.unwrap_or_default();
        if self.is_sda_low() {
            // No START can be made, so no chip hears anything. The master takes every bit for zero.
            let directions = u64::from(write.is_some()) + u64::from(read.is_some());
            let buffer = read.unwrap_or_default();
            buffer.fill(0);
            let data_clocks = (bytes.len() + buffer.len()) as u64 * BYTE_CLOCKS;
            time.spend(directions * (START_CLOCKS + BYTE_CLOCKS) + data_clocks + STOP_CLOCKS);
            return Ok(());
        }
        let mut listeners = mem::take(&mut self.listeners);
        self.broadcast_start(time.now());
        let at = time.spend(START_CLOCKS + BYTE_CLOCKS);
        let read_length = read.as_ref().map(|buffer| buffer.len());
        self.send_address(&mut listeners, at, address, bytes.len(), read_length);

        let mut result = self.send(&mut listeners, time, bytes);
        if let (Ok(()), Some(buffer)) = (result, read) {
            if write.is_some() {
                result = self.restart(&mut listeners, time, address);
            }
            if result.is_ok() {
                self.fetch(&listeners, time, bytes, buffer);
                if listeners
                    .iter()
                    .filter(|each| each.is_acknowledging)
                    .count()
                    > 1
                {
                    self.report(time.now(), Offence::SeveralAnswered(address));
                }
            }
        }

        let at = time.spend(STOP_CLOCKS);
        for listener in listeners.drain(..) {
            self.finish(&listener, at, address, bytes);
            if listener.write_fault == Some(WriteFault::Unconfirmed) {
                result = result.and(Err(BusError::Disturbed));
            }
        }
        self.listeners = listeners;
        result
    }

    /// Tells every connected chip of the START, since some are disturbed by traffic for others.
    fn broadcast_start(&mut self, at: Nanos) {
        for index in 0..self.nodes.len() {
            let node = &mut self.nodes[index];
            let behind = node.route.mux();
            if behind.is_none_or(|port| self.open_channels.contains(&port))
                && let Chip::I2c(model) = &mut node.chip
                && let Err(rule) = model.observe_start(at)
            {
                self.report_broken_rule(at, index, rule);
            }
        }
    }

    /// Offers the address to every slave that is connected, and collects those that take it.
    fn send_address(
        &mut self,
        listeners: &mut Vec<Listener>,
        at: Nanos,
        address: ChipAddress,
        written: usize,
        read: Option<usize>,
    ) {
        let muxes = (0..self.muxes.len()).map(SlaveId::Mux);
        let nodes = (0..self.nodes.len()).map(SlaveId::Node);
        for id in muxes.chain(nodes) {
            let (own_address, faults) = match id {
                SlaveId::Mux(index) => {
                    let mux = &mut self.muxes[index];
                    (Some(mux.chip.address()), &mut mux.faults)
                }
                SlaveId::Node(index) => {
                    let node = &mut self.nodes[index];
                    let behind = node.route.mux();
                    if behind.is_some_and(|port| !self.open_channels.contains(&port)) {
                        continue;
                    }
                    (node.route.address(), &mut node.faults)
                }
            };
            // Zero is the address byte.
            let nak_at = faults.random_nak(written, &mut self.rng);
            let is_refused = faults.refuses_reads && written == 0 && read.is_some()
                || faults.refuses_broadcasts && own_address != Some(address);
            if faults.absent || is_refused || nak_at == Some(0) {
                continue;
            }
            let is_own_write = own_address == Some(address) && written > 0 && read.is_none();
            let listener = Listener {
                id,
                is_acknowledging: true,
                refuses: nak_at.map(|byte| byte - 1),
                damage: faults.random_damage(written + read.unwrap_or(0), &mut self.rng),
                write_fault: faults.write_fault.take_if(|_| is_own_write),
                refuses_reads: faults.refuses_reads,
                false_word: faults.false_word,
            };
            if self
                .slave(id)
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
            for listener in listeners.iter_mut().filter(|each| each.is_acknowledging) {
                if listener.refuses == Some(index) {
                    listener.is_acknowledging = false;
                } else if listener.write_fault != Some(WriteFault::Lost)
                    && let Some(slave) = self.slave(listener.id)
                {
                    listener.is_acknowledging = slave.receive(at, listener.hears(index, byte));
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
        for listener in listeners.iter_mut().filter(|each| each.is_acknowledging) {
            let slave = self.slave(listener.id).filter(|_| !listener.refuses_reads);
            listener.is_acknowledging = slave.is_some_and(|slave| slave.start(at, address.get()));
        }
        acknowledged(listeners)
    }

    fn fetch(
        &mut self,
        listeners: &[Listener],
        time: &mut Timeline,
        written: &[u8],
        buffer: &mut [u8],
    ) {
        for (index, byte) in buffer.iter_mut().enumerate() {
            *byte = u8::MAX;
            for listener in listeners.iter().filter(|each| each.is_acknowledging) {
                if let Some(slave) = self.slave(listener.id) {
                    let own = slave.transmit(time.now());
                    let sent = listener.false_byte(written, index).unwrap_or(own);
                    *byte &= listener.hears(written.len() + index, sent);
                }
            }
            time.spend(BYTE_CLOCKS);
        }
    }

    /// Gives a listener the STOP, and notes what the host has done wrong.
    fn finish(&mut self, listener: &Listener, at: Nanos, address: ChipAddress, bytes: &[u8]) {
        let Some(slave) = self.slave(listener.id) else {
            return;
        };
        slave.stop(at);
        if listener.write_fault == Some(WriteFault::Doubled) && slave.start(at, address.get()) {
            for &byte in bytes {
                slave.receive(at, byte);
            }
            slave.stop(at);
        }

        // The host is not to blame for a write that noise has damaged.
        let is_damaged = listener.damage.is_some();
        let (stray_write, broken_rule) = (slave.take_stray_write(), slave.take_broken_rule());
        if let (SlaveId::Node(index), Some(rule)) = (listener.id, broken_rule) {
            self.report_broken_rule(at, index, rule);
        }
        match (listener.id, stray_write) {
            (SlaveId::Node(index), Some(register)) if !is_damaged => {
                let tile = self.nodes[index].name.clone();
                self.report(at, Offence::StrayWrite { tile, register });
            }
            (SlaveId::Node(_), _) => {}
            (SlaveId::Mux(_), _) => {
                let before = self.open_channels.len();
                self.update_open_channels();
                if self.open_channels.len() > before.max(1) && !is_damaged {
                    self.report(at, Offence::SeveralChannelsOpen(self.open_channels.clone()));
                }
            }
        }
    }

    fn slave(&mut self, id: SlaveId) -> Option<&mut dyn I2cSlave> {
        match id {
            SlaveId::Mux(index) => Some(&mut self.muxes[index].chip),
            SlaveId::Node(index) => match &mut self.nodes[index].chip {
                Chip::I2c(model) => Some(model.as_mut()),
                Chip::Spi(_) => None,
            },
        }
    }
}

fn acknowledged(listeners: &[Listener]) -> Result<(), BusError> {
    let anyone = listeners.iter().any(|listener| listener.is_acknowledging);
    anyone.then_some(()).ok_or(BusError::Nak)
}
