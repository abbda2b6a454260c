use super::*;
use crate::chip::ChainDriver;
use crate::chip::mock::MockChain;

struct Chain {
    driver: Box<dyn ChainDriver>,
    port: MockChain,
    targets: Vec<Target>,
}

impl Chain {
    fn new(names: &[&str]) -> Self {
        let boards: Vec<_> = names.iter().map(|name| Arc::new(board(name))).collect();
        let Some(Driver::Chain(driver)) = driver(&boards, OPTIONS) else {
            panic!("not a chain");
        };
        Self {
            driver,
            port: MockChain::default(),
            targets: boards.iter().map(|board| black(board)).collect(),
        }
    }

    fn set(&mut self, position: usize, x: u16, y: u16, pixel: Pixel) {
        self.targets[position].picture.set(Point::new(x, y), pixel);
    }

    fn update(&mut self) -> Writes {
        self.driver.update(&mut self.port, &self.targets).unwrap();
        std::mem::take(&mut self.port.frames)
    }

    fn refresh(&mut self) -> Writes {
        self.driver.refresh();
        self.update()
    }
}

#[test]
fn backpacks_get_nibbles_from_the_bottom_row_and_the_furthest_board_first() {
    let mut chain = Chain::new(&["sparkfun-rgb-8x8"; 2]);
    chain.set(1, 0, 7, Pixel::rgb(0x11, 0x22, 0x33));
    chain.set(1, 1, 7, Pixel::rgb(0x44, 0x55, 0x66));
    chain.set(0, 7, 0, Pixel::WHITE);
    assert_eq!(chain.update(), hex("12 34 56 00*187 0F FF"));
    assert_eq!(chain.update(), NOTHING);
    assert_eq!(chain.port.byte_gap, Duration::from_micros(64));
    assert_eq!(chain.port.rests, [Duration::from_micros(400)]);

    chain.targets[0].settings.brightness = percent(50);
    chain.targets[1].settings.power = ASLEEP;
    assert_eq!(chain.update(), hex("00*190 08 88"));
}

#[test]
fn backpacks_are_sent_a_still_picture_again_at_each_refresh() {
    let mut chain = Chain::new(&["sparkfun-rgb-8x8"]);
    chain.update();
    assert_eq!(
        [chain.refresh(), chain.refresh()].concat(),
        hex("00*96; 00*96")
    );
    chain.set(0, 0, 0, Pixel::WHITE);
    chain.update();
    assert_eq!([chain.refresh().len(), chain.refresh().len()], [0, 1]);
}

/// Every register of two dark chips.
fn max7219_set_up() -> Writes {
    let words = "0F 00; 09 00; 0B 07; 01 00; 02 00; 03 00; 04 00; 05 00; 06 00; 07 00; 08 00; \
                 0A 0F; 0C 01";
    hex(words).iter().map(|word| word.repeat(2)).collect()
}

fn max7219s() -> Chain {
    let mut chain = Chain::new(&["max7219-fc16", "max7219-generic"]);
    assert_eq!(chain.update(), max7219_set_up());
    chain
}

#[test]
fn max7219s_get_only_changed_rows_and_no_ops() {
    let mut chain = max7219s();
    chain.set(0, 1, 2, Pixel::WHITE);
    assert_eq!(chain.update(), hex("00 00 06 02"));
    chain.set(0, 1, 2, Pixel::BLACK);
    chain.set(1, 1, 2, Pixel::WHITE);
    assert_eq!(chain.update(), hex("02 04 06 00"));
    assert_eq!(chain.update(), NOTHING);
}

#[test]
fn each_max7219_has_its_own_brightness_and_sleep() {
    let mut chain = max7219s();
    chain.targets[0].settings.brightness = percent(50);
    chain.targets[1].settings.power = ASLEEP;
    assert_eq!(chain.update(), hex("0C 00 0A 07"));
    chain.targets[0].settings.brightness = percent(0);
    assert_eq!(chain.update(), hex("00 00 0C 00"));
    for target in &mut chain.targets {
        target.settings = ChipSettings::default();
    }
    assert_eq!(chain.update(), max7219_set_up());
}

#[test]
fn max7219s_are_set_up_again_at_every_fourth_refresh_and_after_a_failure() {
    let mut chain = max7219s();
    for _ in 0..3 {
        assert_eq!(chain.refresh(), hex("0F 00 0F 00"));
    }
    assert_eq!(chain.refresh(), max7219_set_up());

    chain.port.fail_next = true;
    chain.driver.refresh();
    let failed = chain.driver.update(&mut chain.port, &chain.targets);
    assert!(failed.is_err());
    assert_eq!(chain.update()[1..], max7219_set_up());
}
