//! Several hosts, protection limits and mux reset pins.

use tilesign_orchestrator::canvas::Size;
use tilesign_orchestrator::units::{Celsius, Millivolts};

use crate::{BUS, accepted, assert_refused, render, tile};

const WEST: &str = "[bus.main]\ndevice = \"/dev/i2c-1\"\nhost = \"west\"\n";
const EAST: &str = "[bus.far]\ndevice = \"/dev/i2c-1\"\nhost = \"east\"\n\
    [[tile]]\nboard = \"xmega-16x8\"\nbus = \"far\"\naddress = 0x10\nat = [16, 0]\n";

#[test]
fn each_host_gets_its_own_buses_on_the_whole_canvas() {
    let layout = accepted(&[WEST, EAST, &tile("address = 0x10")]);
    assert_eq!(Vec::from_iter(layout.hosts()), ["east", "west"]);

    let east = layout.for_host(Some("east")).unwrap();
    assert_eq!(
        (east.tiles.len(), east.buses.len(), east.canvas),
        (1, 1, Size::new(32, 8))
    );
    assert_eq!(east.bus_of(&east.tiles[0]).name, "far");
}

#[test]
fn a_missing_or_misspelt_host_is_refused_with_the_choices() {
    let layout = accepted(&[WEST, EAST, &tile("address = 0x10")]);
    let refusal = |host| render(&layout.clone().for_host(host).unwrap_err());
    assert!(
        refusal(None).contains("\"east\" or \"west\""),
        "{}",
        refusal(None)
    );
    assert!(refusal(Some("wset")).contains("\"west\""));
    assert!(
        accepted(&[BUS, &tile("address = 0x10")])
            .for_host(Some("west"))
            .is_err()
    );
    assert_refused(
        &[BUS, EAST, &tile("address = 0x10")],
        &["\"main\" has no host"],
    );
}

#[test]
fn limits_have_defaults_and_must_be_in_order() {
    let wall = format!("{BUS}{}[limits]\n", tile("address = 0x10"));
    let limits = accepted(&[&wall, "temperature_warning_c = 55\ncurrent_ma = 2000"]).limits;
    assert_eq!(
        (limits.temperature_warning, limits.temperature_critical),
        (Celsius(55), Celsius(85))
    );
    assert_eq!(
        (limits.supply_warning, limits.current_ma),
        (Millivolts(3000), Some(2000))
    );
    assert_refused(
        &[&wall, "temperature_warning_c = 90"],
        &["90", "temperature_critical_c, 85"],
    );
    assert_refused(
        &[&wall, "supply_warning_mv = 2800"],
        &["supply_critical_mv is 2850"],
    );
}

#[test]
fn a_reset_pin_must_belong_to_a_mux_of_its_bus() {
    let behind = tile("address = 0x10; mux = { address = 0x70, channel = 0 }");
    let layout = accepted(&[BUS, "mux_reset = { address = 0x70, gpio = 17 }\n", &behind]);
    assert_eq!(layout.buses[0].mux_resets[0].gpio.0, 17);
    assert_refused(
        &[
            BUS,
            "mux_reset = [{ address = 0x71, gpio = 17 }]\n",
            &behind,
        ],
        &["mux at 0x71"],
    );
}
