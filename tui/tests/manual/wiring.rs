//! The wiring drawing: a Raspberry Pi's header, an I2C bus with a mux, and an SPI chain.

use crate::schematic::Align::{Centre, Left, Right};
use crate::schematic::{Point, Schematic};

/// A pin of the Pi's header. Its wires have its colour.
struct Pin {
    number: i32,
    name: &'static str,
    colour: &'static str,
}

const fn pin(number: i32, name: &'static str, colour: &'static str) -> Pin {
    Pin {
        number,
        name,
        colour,
    }
}

const LOGIC_SUPPLY: Pin = pin(1, "3.3 V", "chocolate");
const SDA: Pin = pin(3, "SDA", "royalblue");
const SCL: Pin = pin(5, "SCL", "green");
const GROUND: Pin = pin(6, "GND", "black");
const MUX_RESET: Pin = pin(11, "GPIO 17", "purple");
const MOSI: Pin = pin(19, "MOSI", "teal");
const SCLK: Pin = pin(23, "SCLK", "olive");
const CE0: Pin = pin(24, "CE0", "mediumvioletred");
const TILE_SUPPLY_COLOUR: &str = "red";

/// The right edge of the Pi, and the left edge of the tiles' supply.
const PI_X: i32 = 130;
const SUPPLY_X: i32 = 890;
/// The heights of the I2C section's wires.
const LOGIC_SUPPLY_Y: i32 = 45;
const RESET_Y: i32 = 125;
const SDA_Y: i32 = 155;
const SCL_Y: i32 = 185;

pub(crate) fn draw() -> String {
    let mut sheet = Schematic::default();
    sheet.section("The Pi's header, seen from above", 160, header);
    sheet.section("An I2C bus, with an optional mux", 465, i2c_bus);
    sheet.section("An SPI chain of MAX7219 modules", 290, spi_chain);
    sheet.into_svg(1040)
}

fn header(sheet: &mut Schematic) {
    let used = [LOGIC_SUPPLY, SDA, SCL, GROUND, MUX_RESET, MOSI, SCLK, CE0];
    sheet.part((0, 22), (1000, 76));
    for number in 1..=40 {
        let x = 25 + (number - 1) / 2 * 50;
        let (y, label_y) = if number % 2 == 0 { (42, 8) } else { (78, 112) };
        let pin = used.iter().find(|pin| pin.number == number);
        sheet.pin(pin.map_or("darkgrey", |pin| pin.colour), (x, y), number);
        if let Some(pin) = pin {
            sheet.text((x, label_y), Centre, pin.name);
        }
    }
    let note = "The even pins run along the edge of the board. Pin 1 is at the end furthest from the USB ports.";
    sheet.text((0, 140), Left, note);
}

fn i2c_bus(sheet: &mut Schematic) {
    const MUX_X: i32 = 440;
    const CHANNEL_X: i32 = 590;
    const GROUND_Y: i32 = 335;
    pi(sheet, GROUND_Y);
    pi_wire(sheet, &LOGIC_SUPPLY, (636, LOGIC_SUPPLY_Y));
    power(
        sheet,
        GROUND_Y,
        200,
        &["Tile supply", "(3.3 V for", "XMEGA tiles)"],
    );

    sheet.part((MUX_X, 95), (CHANNEL_X - MUX_X, 200));
    sheet.branch(LOGIC_SUPPLY.colour, (515, LOGIC_SUPPLY_Y), 95);
    sheet.text((515, 107), Centre, "VCC");
    sheet.lines((515, 222), Centre, &["TCA9548A mux", "at 0x70"]);
    sheet.text((515, 282), Centre, "GND, A0, A1, A2");
    sheet.branch(GROUND.colour, (515, GROUND_Y), 295);
    for (pin, y, input) in [
        (&MUX_RESET, RESET_Y, "RESET"),
        (&SDA, SDA_Y, "SDA"),
        (&SCL, SCL_Y, "SCL"),
    ] {
        pi_wire(sheet, pin, (MUX_X, y));
        sheet.text((MUX_X + 6, y), Left, input);
    }
    pull_up(sheet, &MUX_RESET, (370, RESET_Y));
    sheet.text((384, 82), Left, "10 kΩ");

    for (pin, y, output, x) in [(&SDA, SDA_Y, "SD0", 608), (&SCL, SCL_Y, "SC0", 636)] {
        sheet.text((CHANNEL_X - 6, y), Right, output);
        sheet.wire(pin.colour, (CHANNEL_X, y), (SUPPLY_X, y));
        pull_up(sheet, pin, (x, y));
    }
    sheet.text((651, 82), Left, "1.8 kΩ each");
    sheet.text((215, 141), Left, "The trunk");
    sheet.text((705, 141), Left, "Channel 0");
    sheet.text((SUPPLY_X + 8, 170), Left, "to more tiles");

    for (x, address) in [(175, "0x20"), (300, "0x21"), (645, "0x10"), (770, "0x11")] {
        sheet.part((x, 220), (100, 75));
        sheet.text((x + 50, 257), Centre, &format!("Tile {address}"));
        for (pin, x, y) in [(&SDA, x + 25, SDA_Y), (&SCL, x + 75, SCL_Y)] {
            sheet.branch(pin.colour, (x, y), 220);
            sheet.text((x, 232), Centre, pin.name);
        }
        power_pins(sheet, (x + 25, 295), GROUND_Y);
    }
    let notes = [
        "Wires join only at dots. Without a mux, only the trunk is needed: SDA, SCL and GND. The wire from GPIO 17 is optional.",
        "The Pi has 1.8 kΩ pull-ups on pins 3 and 5. Each mux channel in use needs its own pair, as on channel 0. Tiles need none.",
        "The Pi's pins take 3.3 V only. Tiles that run on 5 V, such as the HT16K33, need a level shifter in SDA and SCL.",
    ];
    sheet.lines((0, 405), Left, &notes);
}

fn spi_chain(sheet: &mut Schematic) {
    const GROUND_Y: i32 = 220;
    const WIDTH: i32 = 160;
    let parts = [
        (190, ["Level shifter", "3.3 V to 5 V"]),
        (420, ["MAX7219", "position 0"]),
        (650, ["MAX7219", "position 1"]),
    ];
    let signals = [
        (&MOSI, 60, "DIN", "DOUT"),
        (&SCLK, 90, "CLK", "CLK"),
        (&CE0, 120, "CS", "CS"),
    ];
    pi(sheet, GROUND_Y);
    power(sheet, GROUND_Y, 245, &["Tile supply", "(5 V)"]);
    for (pin, y, ..) in signals {
        pi_wire(sheet, pin, (SUPPLY_X, y));
    }
    sheet.text((SUPPLY_X + 8, 90), Left, "to more tiles");
    for (x, title) in parts {
        sheet.part((x, 0), (WIDTH, 160));
        sheet.lines((x + WIDTH / 2, 15), Centre, &title);
        power_pins(sheet, (x + 55, 160), GROUND_Y);
    }
    for (x, _) in &parts[1..] {
        for (_, y, input, output) in signals {
            sheet.text((x + 6, y), Left, input);
            sheet.text((x + WIDTH - 6, y), Right, output);
        }
    }
}

fn pi(sheet: &mut Schematic, ground_y: i32) {
    sheet.part((0, 0), (PI_X, ground_y + 20));
    sheet.text((PI_X / 2, 15), Centre, "Raspberry Pi");
}

/// A level wire from one of the Pi's pins to `end`.
fn pi_wire(sheet: &mut Schematic, pin: &Pin, end: Point) {
    sheet.wire(pin.colour, (PI_X, end.1), end);
    sheet.pin(pin.colour, (PI_X, end.1), pin.number);
    sheet.text((PI_X - 20, end.1), Right, pin.name);
}

/// The tiles' supply and its two wires. Ground reaches the Pi, and the other ends at `first_x`.
fn power(sheet: &mut Schematic, ground_y: i32, first_x: i32, title: &[&str]) {
    let supply_y = ground_y + 30;
    sheet.part((SUPPLY_X, ground_y - 85), (110, 135));
    sheet.lines((SUPPLY_X + 55, ground_y - 68), Centre, title);
    pi_wire(sheet, &GROUND, (SUPPLY_X, ground_y));
    sheet.text((SUPPLY_X + 6, ground_y), Left, "GND");
    sheet.wire(
        TILE_SUPPLY_COLOUR,
        (first_x, supply_y),
        (SUPPLY_X, supply_y),
    );
    sheet.text((SUPPLY_X + 6, supply_y), Left, "+");
}

/// A part's two power pins, on its bottom edge, wired to the tiles' supply.
fn power_pins(sheet: &mut Schematic, (x, y): Point, ground_y: i32) {
    sheet.text((x, y - 13), Centre, "VCC");
    sheet.branch(TILE_SUPPLY_COLOUR, (x, ground_y + 30), y);
    sheet.text((x + 50, y - 13), Centre, "GND");
    sheet.branch(GROUND.colour, (x + 50, ground_y), y);
}

/// A resistor from the Pi's 3.3 V to a signal's wire.
fn pull_up(sheet: &mut Schematic, signal: &Pin, joint: Point) {
    sheet.branch(LOGIC_SUPPLY.colour, (joint.0, LOGIC_SUPPLY_Y), 64);
    sheet.branch(signal.colour, joint, 100);
    sheet.part((joint.0 - 7, 64), (14, 36));
}
