//! An SPI frame, passed down a chain.

use super::{Timeline, Wire};
use crate::chip::Chip;
use crate::time::Nanos;

impl Wire {
    pub(super) fn shift_through(&mut self, time: &mut Timeline, frame: &[u8], byte_gap: Nanos) {
        let mut nodes: Vec<_> = self.nodes.iter_mut().enumerate().collect();
        nodes.sort_by_key(|(_, node)| node.route.position());
        // A link without power passes nothing on.
        let mut chain: Vec<_> = nodes
            .into_iter()
            .map_while(|(index, node)| match &mut node.chip {
                Chip::Spi(model) if !node.link.absent => Some((index, model)),
                _ => None,
            })
            .collect();

        for (_, link) in &mut chain {
            link.select(time.now());
        }
        for &byte in frame {
            let at = time.spend(8);
            let mut passing = byte;
            for (_, link) in &mut chain {
                passing = link.exchange(at, passing);
            }
            time.waited += byte_gap;
        }
        let broken: Vec<_> = chain
            .into_iter()
            .filter_map(|(index, link)| Some((index, link.release(time.now()).err()?)))
            .collect();
        for (index, rule) in broken {
            self.report_broken_rule(time.now(), index, rule);
        }
    }
}
