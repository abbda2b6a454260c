//! The interrupt controller.

use super::register::{AccessError, check_modelled};
use crate::Cause;

/// A source that wants the processor. Level 0 is off, and 3 is high.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct InterruptRequest {
    pub(super) vector: u8,
    pub(super) level: u8,
}

/// In both registers, level n is bit n - 1.
#[derive(Default)]
pub(super) struct Pmic {
    /// CTRL.
    pub(super) enabled: u8,
    /// STATUS.
    pub(super) running: u8,
}

impl Pmic {
    pub(super) fn enable(&mut self, levels: u8) -> Result<(), AccessError> {
        self.enabled = check_modelled(levels, 0b111)?;
        Ok(())
    }

    /// The request that pre-empts what is running: of the highest level, then the lowest vector.
    pub(super) fn choose(
        &self,
        requests: impl Iterator<Item = InterruptRequest>,
    ) -> Option<InterruptRequest> {
        let admitted = requests.filter(|request| {
            let bit = (1 << request.level) >> 1;
            self.enabled & bit != 0 && bit > self.running
        });
        admitted.max_by_key(|request| (request.level, !request.vector))
    }

    pub(super) fn enter(&mut self, request: InterruptRequest) {
        self.running |= 1 << (request.level - 1);
    }

    pub(super) fn leave(&mut self) -> Result<(), Cause> {
        let highest = self.running.checked_ilog2();
        self.running ^= 1 << highest.ok_or(Cause::Misuse("RETI outside a handler"))?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(pmic: &Pmic, requests: &[(u8, u8)]) -> Option<u8> {
        let requests = requests.iter();
        let request =
            pmic.choose(requests.map(|&(vector, level)| InterruptRequest { vector, level }));
        request.map(|request| request.vector)
    }

    #[test]
    fn the_highest_enabled_level_wins_and_then_the_lowest_vector() {
        let mut pmic = Pmic::default();
        pmic.enable(0b011).unwrap();
        let requests = [(9, 0), (10, 3), (12, 1), (15, 2), (14, 2)];
        assert_eq!(chosen(&pmic, &requests), Some(14));
    }

    #[test]
    fn only_a_higher_level_pre_empts() {
        let mut pmic = Pmic::default();
        pmic.enable(0b111).unwrap();
        let (vector, level) = (14, 2);
        pmic.enter(InterruptRequest { vector, level });
        assert_eq!(chosen(&pmic, &[(12, 2), (18, 1)]), None);
        assert_eq!(chosen(&pmic, &[(10, 3)]), Some(10));
        pmic.leave().unwrap();
        assert_eq!(chosen(&pmic, &[(18, 1)]), Some(18));
        assert!(pmic.leave().is_err());
    }
}
