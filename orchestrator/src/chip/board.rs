//! Boards: a chip family, a size and the way its LEDs are wired.

use crate::canvas::{Depth, Size};

/// A kind of chip, which has one driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// An ATxmega8E5 running matrix firmware.
    Xmega,
}

/// A kind of module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Board {
    /// What layouts call it.
    pub name: String,
    /// Its chip.
    pub family: Family,
    /// Its LEDs, upright.
    pub size: Size,
    /// What they can show.
    pub depth: Depth,
}

impl Board {
    /// The boards that every layout can name.
    pub fn built_in() -> Vec<Self> {
        vec![Self {
            name: "xmega-16x8".into(),
            family: Family::Xmega,
            size: Size::new(16, 8),
            depth: Depth::ThreeLevels,
        }]
    }
}
