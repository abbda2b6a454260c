use fastrand::Rng;
use tilesign_matrix::{Calibration, Chip};
use tilesign_simulator::{BaseChip, Conditions, Offence, Tiles, Unmapped};

use crate::rig::{A, B, Rig};

/// A rig with tilesign's firmware, and one with the base protocol only.
fn both_firmwares() -> [Rig; 2] {
    [Tiles::None, Tiles::All].map(|base_only| {
        Rig::with_conditions(Conditions {
            base_only,
            ..Conditions::ideal()
        })
    })
}

#[test]
fn the_four_states_show_and_blink_is_dark_for_half_its_period() {
    for mut rig in both_firmwares() {
        rig.write(A, 0x00, &[0b11_11_11, 0b01, 0b10]).unwrap();
        rig.wait_ms(480);
        assert_eq!(rig.corner(), "#+#. #... #...");
        rig.wait_ms(40);
        assert_eq!(rig.corner(), "#+.. #... #...");
        let flagged = rig.wall.picture_with_blink(rig.now());
        assert!(flagged.to_ascii().starts_with("#+*."));
        rig.wait_ms(500);
        assert_eq!(rig.corner(), "#+#. #... #...");
    }
}

#[test]
fn a_tile_shows_as_it_is_mounted() {
    let mut rig = Rig::ideal();
    rig.write(B, 0x00, &[0b11, 0b01]).unwrap();
    let picture = rig.wall.picture(rig.now()).to_ascii();
    assert_eq!(
        picture.lines().nth(7),
        Some("..............................+#")
    );
}

#[test]
fn a_sleeping_chip_keeps_its_static_line_until_it_is_addressed() {
    for mut rig in both_firmwares() {
        rig.write(A, 0x00, &[0b11]).unwrap();
        rig.write(A, 0x30, &[0b0110, 1]).unwrap();
        rig.write(A, 0x20, &[0x1000]).unwrap();
        assert_eq!(rig.corner(), ".... .... ....");
        rig.write(A, 0x20, &[0x3000]).unwrap();
        assert_eq!(rig.corner(), ".... .#.. .#..");
        rig.write(A, 0x20, &[0xD800]).unwrap();
        rig.read(B, 0x50).unwrap();
        assert_eq!(rig.corner(), ".... .##. ....");
        assert!(rig.wall.tile(rig.now(), "a").unwrap().asleep);

        rig.read(A, 0x50).unwrap();
        assert_eq!(rig.corner(), "#... .... ....");
    }
}

#[test]
fn the_supply_drops_with_the_load_at_once_and_the_temperature_lags() {
    for mut rig in both_firmwares() {
        let readings = |rig: &mut Rig| [0x50, 0x51].map(|each| rig.read(A, each).unwrap());
        assert_eq!(readings(&mut rig), [0, 0]);
        rig.wait_ms(1000);
        let [idle_c, idle_mv] = readings(&mut rig);
        assert!((25..=31).contains(&idle_c) && (3270..=3330).contains(&idle_mv));

        rig.write(A, 0x00, &[0xFFFF; 16]).unwrap();
        rig.wait_ms(500);
        let [early_c, loaded_mv] = readings(&mut rig);
        assert!(early_c <= idle_c + 3 && loaded_mv < idle_mv - 100);
        rig.wait_ms(60_000);
        assert!(readings(&mut rig)[0] > idle_c + 15);
        assert!(rig.peek("b", 0x50) <= 31);
    }
}

#[test]
fn brightness_is_a_light_level_and_leaves_the_picture_alone() {
    let mut rig = Rig::ideal();
    rig.write(A, 0x00, &[0b11]).unwrap();
    assert_eq!(rig.wall.tile(rig.now(), "a").unwrap().light, 255);
    rig.write(A, 0x5C, &[0xC35A, 0, 64]).unwrap();
    assert_eq!(rig.wall.tile(rig.now(), "a").unwrap().light, 64);
    assert_eq!(rig.corner(), "#... .... ....");
}

#[test]
fn a_blank_calibration_shows_in_the_status() {
    let mut rig = Rig::with_conditions(Conditions {
        blank_calibration: Tiles::named(["b"]),
        ..Conditions::ideal()
    });
    let uncalibrated = [A, B].map(|chip| {
        rig.write(chip, 0x5C, &[0xC35A]).unwrap();
        rig.read(chip, 0x52).unwrap() & 0x80
    });
    assert_eq!(uncalibrated, [0, 0x80]);
}

#[test]
fn a_base_chip_reads_as_noise_off_its_map_and_reports_a_write_there() {
    let [_, mut rig] = both_firmwares();
    assert_ne!(rig.read(A, 0x58), rig.read(A, 0x58));
    assert_eq!(rig.wall.violations(), []);

    rig.write(A, 0x0F, &[1, 2]).unwrap();
    let [violation] = &rig.wall.violations()[..] else {
        panic!("not one violation");
    };
    let (tile, register) = ("a".into(), 0x10);
    assert_eq!(violation.offence, Offence::StrayWrite { tile, register });
}

#[test]
fn both_firmwares_agree_under_random_and_broken_off_base_traffic() {
    let mut rng = Rng::with_seed(7);
    let mut ours = Chip::new(A, Calibration::BLANK);
    let mut base = BaseChip::new(A, Unmapped::Constant(0), 0);
    for _ in 0..20_000 {
        assert!(ours.start(A) && base.start(A));
        let register = rng.choice([0x00, 0x0B, 0x1F, 0x20, 0x30, 0x31, 0x40, 0x41, 0x50]);
        let data: Vec<_> = (0..rng.usize(..8)).map(|_| rng.u8(..)).collect();
        for byte in register.into_iter().chain(data) {
            ours.receive(byte, 0);
            base.receive(byte);
        }
        assert_eq!(ours.is_asleep(), base.is_asleep());
        assert_eq!(ours.is_scanning(), base.is_scanning());
        assert_eq!(ours.static_lines(), base.static_lines());
        assert_eq!(ours.shown(), base.shown());

        assert!(ours.start(A) && base.start(A));
        for _ in 0..rng.usize(..6) {
            assert_eq!(ours.transmit(), base.transmit());
        }
    }
}
