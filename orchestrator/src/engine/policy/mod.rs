//! Decides how each tile is set: from commands, the schedule, alarms and the current limit.

mod alarms;
mod controller;
mod current_limit;
mod schedule;
mod scope;
mod settings;

pub(super) use alarms::lowest_critical_temperature;
pub(super) use controller::{Config, SettingsController};
pub(super) use scope::Scope;
pub(super) use settings::WallSettings;
