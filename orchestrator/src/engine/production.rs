//! Everything that follows from one layout, and is replaced with it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::report::Reports;
use crate::bus::{Connector, Device};
use crate::content::Surface;
use crate::layout::{BusId, Layout};

#[derive(Debug)]
pub(super) struct Production {
    pub layout: Arc<Layout>,
    pub surface: Arc<Surface>,
    pub reports: Reports,
    /// The physical controller of each bus.
    controllers: Vec<Device>,
}

impl Production {
    pub(super) fn new(layout: Layout, connector: &dyn Connector) -> Arc<Self> {
        Arc::new(Self {
            surface: Arc::new(layout.surface()),
            reports: Reports::new(&layout),
            controllers: layout
                .buses
                .iter()
                .map(|bus| connector.controller(bus.device))
                .collect(),
            layout: Arc::new(layout),
        })
    }

    pub(super) fn controllers(&self) -> BTreeSet<Device> {
        self.controllers.iter().copied().collect()
    }

    pub(super) fn buses_of(&self, controller: Device) -> impl Iterator<Item = BusId> {
        let places = self.controllers.iter().enumerate();
        places
            .filter(move |&(_, &of_bus)| of_bus == controller)
            .map(|(index, _)| BusId(index))
    }
}
