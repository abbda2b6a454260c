//! An SPI frame, passed down a chain.

use super::{Timeline, Wire};
use crate::chip::Chip;
use crate::time::Nanos;

impl Wire {
    pub(super) fn shift_through(&mut self, time: &mut Timeline, frame: &[u8], byte_gap: Nanos) {
        let mut nodes: Vec<_> = self.nodes.iter_mut().collect();
        nodes.sort_by_key(|node| node.route.position());
        // A link without power passes nothing on.
        let mut chain: Vec<_> = nodes
            .into_iter()
            .map_while(|node| match &mut node.chip {
                Chip::Spi(model) if !node.link.absent => Some(model),
                _ => None,
            })
            .collect();

        for link in &mut chain {
            link.select(time.now());
        }
        for &byte in frame {
            let at = time.spend(8);
            let mut passing = byte;
            for link in &mut chain {
                passing = link.exchange(at, passing);
            }
            time.waited += byte_gap;
        }
        for link in &mut chain {
            link.release(time.now());
        }
    }
}
