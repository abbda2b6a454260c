//! An SPI frame, passed down a chain.

use super::state::Wire;
use super::timeline::Timeline;
use crate::chip::Chip;
use crate::time::Nanos;

impl Wire {
    pub(super) fn shift_through(&mut self, time: &mut Timeline, frame: &[u8], byte_gap: Nanos) {
        let mut nodes: Vec<_> = self.nodes.iter_mut().enumerate().collect();
        nodes.sort_by_key(|(_, node)| node.route.position());
        // A chip without power passes nothing on.
        let mut chain: Vec<_> = nodes
            .into_iter()
            .map_while(|(index, node)| match &mut node.chip {
                Chip::Spi(model) if !node.faults.absent => Some((index, model)),
                _ => None,
            })
            .collect();

        for (_, model) in &mut chain {
            model.select(time.now());
        }
        for &byte in frame {
            let at = time.spend(8);
            let mut passing = byte;
            for (_, model) in &mut chain {
                passing = model.exchange(at, passing);
            }
            time.waited += byte_gap;
        }
        let broken_rule: Vec<_> = chain
            .into_iter()
            .filter_map(|(index, model)| Some((index, model.release(time.now()).err()?)))
            .collect();
        for (index, rule) in broken_rule {
            self.report_broken_rule(time.now(), index, rule);
        }
    }
}
