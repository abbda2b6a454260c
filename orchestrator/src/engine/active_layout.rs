//! The layout in force, with everything that is derived from it and replaced with it.

use std::sync::Arc;

use super::report::Reports;
use crate::bus::Device;
use crate::content::Surface;
use crate::layout::{BusId, Layout};

#[derive(Debug)]
pub(super) struct ActiveLayout {
    pub layout: Arc<Layout>,
    pub surface: Arc<Surface>,
    pub reports: Reports,
    /// The physical controller of each bus.
    pub controllers: Vec<Device>,
}

impl ActiveLayout {
    pub(super) fn new(
        layout: Layout,
        controller_of: impl Fn(Device) -> Device,
        old: Option<&Self>,
    ) -> Arc<Self> {
        let devices = layout.buses.iter().map(|bus| bus.device);
        Arc::new(Self {
            surface: Arc::new(layout.surface()),
            reports: Reports::new(&layout, old.map(|old| (&*old.layout, &old.reports))),
            controllers: devices.map(controller_of).collect(),
            layout: Arc::new(layout),
        })
    }

    pub(super) fn buses_of(&self, controller: Device) -> impl Iterator<Item = BusId> {
        let buses = (0..self.controllers.len()).map(BusId);
        buses.filter(move |bus| self.controllers[bus.0] == controller)
    }
}
