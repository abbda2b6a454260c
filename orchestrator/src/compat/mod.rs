//! Keeps released programs working: the names that have since changed, and conversions.
//!
//! A struct keeps its old name as a type alias, which warns its users. An enum or a trait is
//! re-exported, since `use Alias::Variant` and `impl Alias for T` do not work through an alias.

pub(crate) mod forwarder;

pub(crate) mod content {
    use crate::content::{ElementSpec, SceneSpec};

    impl ElementSpec {
        /// The keys that a [`SceneSpec`] has.
        pub(crate) fn released_keys(&self) -> SceneSpec {
            SceneSpec {
                text: self.text.clone(),
                literal: self.literal,
                image: self.image.clone(),
                scroll: self.scroll,
                speed: self.speed,
                blink: self.blink,
                duration: self.duration,
                font: self.font.clone(),
                color: self.color,
                background: self.background,
                align: self.align,
                valign: self.valign,
                wrap: self.wrap,
                fit: self.fit,
                dither: self.dither,
                transition: self.transition,
                zone: self.zone.clone(),
                time_zone: self.time_zone.clone(),
                countdown: self.countdown,
            }
        }
    }

    impl From<SceneSpec> for ElementSpec {
        fn from(scene: SceneSpec) -> Self {
            Self {
                text: scene.text,
                literal: scene.literal,
                image: scene.image,
                scroll: scene.scroll,
                speed: scene.speed,
                blink: scene.blink,
                duration: scene.duration,
                font: scene.font,
                color: scene.color,
                background: scene.background,
                align: scene.align,
                valign: scene.valign,
                wrap: scene.wrap,
                fit: scene.fit,
                dither: scene.dither,
                transition: scene.transition,
                zone: scene.zone,
                time_zone: scene.time_zone,
                countdown: scene.countdown,
                ..Self::default()
            }
        }
    }

    #[deprecated(note = "renamed to `TimeOrigin`")]
    #[doc(hidden)]
    pub use crate::content::TimeOrigin as Anchor;

    #[deprecated(note = "renamed to `Compositor`")]
    #[doc(hidden)]
    pub type Director = crate::content::Compositor;

    #[deprecated(note = "renamed to `ParseValueError`")]
    #[doc(hidden)]
    pub type BadWord = crate::content::ParseValueError;
}

pub(crate) mod engine {
    use crate::engine::{SavedState, SignHandle};

    #[deprecated(note = "renamed to `SavedState`")]
    #[doc(hidden)]
    pub type Memory = SavedState;

    impl SignHandle {
        #[deprecated(note = "renamed to `saved_state`")]
        #[doc(hidden)]
        pub fn memory(&self) -> SavedState {
            self.saved_state()
        }
    }
}

pub(crate) mod layout {
    #[deprecated(note = "renamed to `LayoutProblem`")]
    #[doc(hidden)]
    pub type Problem = crate::layout::LayoutProblem;
}

pub(crate) mod remote {
    #[deprecated(note = "renamed to `SignControl`")]
    #[doc(hidden)]
    pub use crate::remote::SignControl as Service;

    #[deprecated(note = "renamed to `Cluster`")]
    #[doc(hidden)]
    pub type Hub = crate::remote::Cluster;

    #[deprecated(note = "renamed to `NetworkServices`")]
    #[doc(hidden)]
    pub type Services = crate::remote::NetworkServices;
}

pub(crate) mod scan {
    use crate::address::{ChipAddress, MuxPort};
    use crate::bus::I2cBus;
    use crate::scan::{BusScan, ScanError};

    #[deprecated(note = "renamed to `BusScan`")]
    #[doc(hidden)]
    pub type Survey = BusScan;

    impl BusScan {
        #[deprecated(note = "renamed to `run`")]
        #[doc(hidden)]
        pub fn take(
            bus: &mut dyn I2cBus,
            progress: impl FnMut(Option<MuxPort>, ChipAddress),
        ) -> Result<Self, ScanError> {
            Self::run(bus, progress)
        }
    }
}
