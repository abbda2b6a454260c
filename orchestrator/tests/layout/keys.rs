//! What each key means.

use tilesign_orchestrator::address::ChipAddress;
use tilesign_orchestrator::bus::Device;
use tilesign_orchestrator::canvas::{Point, Rect, Size};
use tilesign_orchestrator::layout::{BlinkSource, OnExit};

use crate::{BUS, accepted, assert_refused, grid, names, tile};

#[test]
fn defaults() {
    let layout = accepted(&[BUS, &tile("pullups = []")]);
    assert_eq!(names(&layout), ["main/0x39"]);
    assert_eq!(layout.canvas, Size::new(16, 8));
    assert_eq!(
        (layout.rates.scan_us(), layout.rates.blink_ms(), layout.fps),
        (1000, 1000, 60)
    );
    assert_eq!(layout.brightness.percent(), 100);
    assert_eq!(
        (layout.blink, layout.on_exit),
        (BlinkSource::Host, OnExit::Blank)
    );
    assert_eq!(layout.buses[0].clock_hz, 100_000);
    assert!(!layout.tiles[0].base_protocol);
}

#[test]
fn settings() {
    let layout = accepted(&[
        "version = 1\nbrightness = 40\non_exit = \"keep\"\n",
        "[sync]\nscan_us = 500\nblink_ms = 8\nfps = 25\nblink = \"chip\"\n",
        "[canvas]\nwidth = 100\n",
        BUS,
        &tile("address = 0x10; at = [2, 3]"),
    ]);
    assert_eq!(
        (layout.rates.scan_us(), layout.rates.blink_ms(), layout.fps),
        (500, 8, 25)
    );
    assert_eq!(layout.brightness.percent(), 40);
    assert_eq!(
        (layout.blink, layout.on_exit),
        (BlinkSource::Chip, OnExit::Keep)
    );
    assert_eq!(layout.canvas, Size::new(100, 11));
}

#[test]
fn a_turned_tile_behind_a_mux() {
    let keys = "mux = { address = 0x70, channel = 3 }; pullups = [0, 5]; at = [96, 0]; \
                mirror = true; rotate = 90; protocol = \"base\"";
    let layout = accepted(&[BUS, &tile(keys)]);
    let tile = &layout.tiles[0];
    assert_eq!(tile.name, "main/0x70.3/0x21");
    assert_eq!(tile.area(), Rect::new(Point::new(96, 0), Size::new(8, 16)));
    assert!(tile.orientation.mirror && tile.base_protocol);
    assert_eq!(layout.canvas, Size::new(104, 16));
}

#[test]
fn buses_and_tiles_keep_the_order_of_the_file() {
    let layout = accepted(&[
        "[bus.zenith]\ndevice = \"/dev/spidev1.2\"\n",
        BUS,
        &tile("name = \"z\"; address = 0x30"),
        &grid("name = \"g\"; columns = 2; rows = 1; first_address = 0x10; at = [16, 0]"),
        &tile("name = \"a\"; address = 0x20; at = [0, 8]"),
    ]);
    assert_eq!(names(&layout), ["z", "g-1", "g-2", "a"]);
    assert_eq!(layout.buses[0].device, Device::Spi { bus: 1, select: 2 });
    assert_eq!(layout.bus_of(&layout.tiles[0]).name, "main");
}

#[test]
fn every_address_can_be_given_as_its_pullups() {
    for number in 0x08..=0x77 {
        let pins: Vec<_> = (0..7).filter(|pin| number & 1 << pin != 0).collect();
        let layout = accepted(&[BUS, &tile(&format!("pullups = {pins:?}"))]);
        assert_eq!(
            layout.tiles[0].route.address().map(ChipAddress::get),
            Some(number)
        );
    }
}

#[test]
fn an_address_may_repeat_on_other_channels_muxes_and_buses() {
    let layout = accepted(&[
        BUS,
        "[bus.other]\ndevice = \"/dev/i2c-3\"\n",
        &tile("address = 0x10; mux = { address = 0x70, channel = 0 }"),
        &tile("address = 0x10; mux = { address = 0x70, channel = 1 }; at = [16, 0]"),
        &tile("address = 0x10; mux = { address = 0x71, channel = 0 }; at = [32, 0]"),
        &tile("address = 0x10; at = [48, 0]").replace("main", "other"),
        &tile("address = 0x70; at = [64, 0]").replace("main", "other"),
    ]);
    assert_eq!(layout.tiles.len(), 5);
}

#[test]
fn the_group_address_is_the_lowest_free_on_every_segment() {
    let group = |parts: &[&str]| accepted(parts).buses[0].group_address.map(ChipAddress::get);
    let trunk = tile("address = 0x08");
    let channel = tile("address = 0x09; mux = { address = 0x70, channel = 5 }; at = [16, 0]");
    assert_eq!(group(&[BUS, &channel]), Some(0x08));
    assert_eq!(group(&[BUS, &trunk, &channel]), Some(0x0A));
    assert_eq!(group(&[BUS, "group_address = 0x55\n", &trunk]), Some(0x55));
    assert_eq!(group(&[BUS, &trunk, "protocol = \"base\"\n"]), None);

    for taken in ["0x09", "0x70"] {
        let stated = format!("group_address = {taken}\n");
        assert_refused(&[BUS, &stated, &channel], &[":3:", taken, "such as 0x08"]);
    }
    let full = grid("columns = 14; rows = 8; first_address = 0x08");
    assert!(
        crate::refused(&[BUS, &full])
            .one_line()
            .contains("no address left")
    );
    assert_eq!(group(&[BUS, &full, "protocol = \"base\"\n"]), None);
}
