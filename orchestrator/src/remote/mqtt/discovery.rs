//! Describes the sign to Home Assistant.

use serde_json::{Value, json};

use super::topics::{Topics, identifier};
use crate::remote::About;

/// On a larger wall, the tiles' entities are disabled until the owner enables them.
const MAX_TILES_ENABLED: usize = 64;

/// Clearing the text box brings the playlist back. The text is sent as JSON, so that it cannot be
/// mistaken for a command.
const MESSAGE_TEMPLATE: &str = "{{ {'show': {'message': {'scene': {'text': value} } } \
                                if value else 'playlist'} | to_json }}";

/// A topic, and what to retain there.
pub(super) type EntityConfig = (String, String);

pub(super) struct Discovery<'a> {
    topics: &'a Topics,
    /// The keys that every entity has.
    common: Value,
    tiles_enabled: bool,
}

impl<'a> Discovery<'a> {
    pub(super) fn new(topics: &'a Topics, about: &About, hosts: &[String], tiles: usize) -> Self {
        let mut availability: Vec<_> = hosts
            .iter()
            .map(|host| topics.of_host(host, "availability"))
            .collect();
        if availability.is_empty() {
            availability.push(topics.availability());
        }
        let availability: Vec<_> = availability
            .iter()
            .map(|topic| json!({ "topic": topic }))
            .collect();
        let common = json!({
            "availability": availability,
            "availability_mode": "any",
            "device": {
                "identifiers": [topics.node],
                "name": about.name,
                "model": "tilesign",
                "sw_version": about.version,
            },
            "origin": {"name": "tilesign", "sw_version": about.version},
        });
        Self {
            topics,
            common,
            tiles_enabled: tiles <= MAX_TILES_ENABLED,
        }
    }

    pub(super) fn of_sign(&self) -> Vec<EntityConfig> {
        let (topics, status) = (self.topics, self.topics.below("status"));
        let reading = |field: &str, mut keys: Value| {
            keys["state_topic"] = json!(status);
            keys["value_template"] = json!(format!("{{{{ {field} }}}}"));
            keys
        };
        let message = json!({
            "name": "Message",
            "command_topic": topics.below("command"),
            "command_template": MESSAGE_TEMPLATE,
        });
        let brightness = json!({
            "name": "Brightness",
            "command_topic": topics.below("set/brightness"),
            "min": 0,
            "max": 100,
            "unit_of_measurement": "%",
        });
        let power = json!({
            "name": "Power",
            "command_topic": topics.below("set/power"),
            "payload_on": "on",
            "payload_off": "off",
        });
        let fault = json!({
            "name": "Fault",
            "device_class": "problem",
            "json_attributes_topic": status,
            "json_attributes_template": "{{ {'faults': value_json.faults} | to_json }}",
        });
        let problems = json!({
            "name": "Problems",
            "json_attributes_topic": status,
            "json_attributes_template": "{{ {'problems': value_json.problems} | to_json }}",
        });
        let offline = json!({"name": "Tiles offline", "state_class": "measurement"});
        let hottest = measurement("Highest temperature", "temperature", "°C");
        let supply = measurement("Lowest supply", "voltage", "mV");
        [
            ("text", "message", message),
            (
                "number",
                "brightness",
                reading("value_json.brightness", brightness),
            ),
            ("switch", "power", reading("value_json.power", power)),
            (
                "binary_sensor",
                "fault",
                reading("'ON' if value_json.faults else 'OFF'", fault),
            ),
            (
                "sensor",
                "problems",
                reading("value_json.problems | count", problems),
            ),
            (
                "sensor",
                "showing",
                reading("value_json.showing", json!({"name": "Showing"})),
            ),
            (
                "sensor",
                "tiles-offline",
                reading("value_json.tiles_offline", offline),
            ),
            (
                "sensor",
                "temperature",
                reading("value_json.temperature_c", hottest),
            ),
            ("sensor", "supply", reading("value_json.supply_mv", supply)),
        ]
        .into_iter()
        .filter_map(|(component, object, keys)| self.entity(component, object, keys))
        .collect()
    }

    /// A tile's entities: first its fault, then its temperature.
    pub(super) fn of_tile(&self, name: &str) -> Vec<EntityConfig> {
        let fault = json!({"name": format!("{name} fault"), "device_class": "problem"});
        let heat = measurement(&format!("{name} temperature"), "temperature", "°C");
        let entity = |(component, what, template, mut keys): (_, &str, &str, Value)| {
            keys["state_topic"] = json!(self.topics.tile(name));
            keys["value_template"] = json!(template);
            keys["entity_category"] = json!("diagnostic");
            keys["enabled_by_default"] = json!(self.tiles_enabled);
            self.entity(
                component,
                &format!("tile-{}-{what}", identifier(name)),
                keys,
            )
        };
        [
            (
                "binary_sensor",
                "fault",
                "{{ 'ON' if value_json.fault else 'OFF' }}",
                fault,
            ),
            (
                "sensor",
                "temperature",
                "{{ value_json.temperature_c }}",
                heat,
            ),
        ]
        .into_iter()
        .filter_map(entity)
        .collect()
    }

    /// None while discovery is off.
    fn entity(&self, component: &str, object: &str, mut keys: Value) -> Option<EntityConfig> {
        let topic = self.topics.config(component, object)?;
        keys["unique_id"] = json!(format!("{}__{object}", self.topics.node));
        keys.as_object_mut()?
            .extend(self.common.as_object()?.clone());
        Some((topic, keys.to_string()))
    }
}

fn measurement(name: &str, class: &str, unit: &str) -> Value {
    json!({
        "name": name,
        "device_class": class,
        "unit_of_measurement": unit,
        "state_class": "measurement",
    })
}
