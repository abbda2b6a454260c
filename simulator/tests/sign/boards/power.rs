//! Brightness, sleep, blink, health and exit, which mean the same on every board.

use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
use tilesign_orchestrator::command::{Command, KeptLine, Setting};
use tilesign_orchestrator::status::TileState;
use tilesign_orchestrator::units::Brightness;

use super::{
    ONE_FRAME_MS, PCA9622, every_board, is_dark, linear, plain, random_picture, seen, show, started,
};
use crate::rig::Rig;

fn light_at(rig: &mut Rig, percent: u8) -> f64 {
    rig.set(Setting::Brightness(
        Brightness::new(percent).expect("a percentage"),
    ));
    rig.run(ONE_FRAME_MS);
    let view = rig.view("t");
    let pixels = view.picture.pixels().iter();
    pixels.map(|pixel| linear(pixel.level())).sum::<f64>() * f64::from(view.light)
}

#[test]
fn brightness_is_a_share_of_the_light_and_only_zero_is_dark() {
    for test_board in every_board() {
        let mut rig = test_board.rig();
        let full = light_at(&mut rig, 100);
        for percent in [75, 50, 25, 1] {
            let share = light_at(&mut rig, percent) / full;
            // The coarsest chips have fifteen steps.
            let error = (share - f64::from(percent) / 100.0).abs();
            assert!(
                share > 0.0 && error <= 1.0 / 15.0,
                "{percent}% gives {share}"
            );
        }
        light_at(&mut rig, 0);
        assert!(is_dark(&seen(&rig)));
        assert!((light_at(&mut rig, 100) / full - 1.0).abs() < 1e-9);
        rig.assert_shows_held();
    }
}

#[test]
fn a_sleeping_board_is_dark_and_left_alone_and_wakes_to_the_newest_picture() {
    for test_board in every_board() {
        let mut rig = test_board.rig();
        rig.command(Command::Sleep {
            keep: None,
            tile: None,
        });
        rig.run(ONE_FRAME_MS);
        assert!(is_dark(&seen(&rig)));
        assert_eq!(rig.tile("t").state, TileState::Asleep);

        rig.hold(random_picture(rig.size, 2));
        assert_eq!(rig.record(5000), []);
        rig.command(Command::Wake { tile: None });
        rig.run(ONE_FRAME_MS);
        rig.assert_shows_held();
    }
}

#[test]
fn a_kept_line_stays_lit_in_sleep() {
    for test_board in every_board() {
        let mut rig = test_board.rig();
        let last_row = test_board.size.1 - 1;
        let row = KeptLine::Row(last_row.try_into().unwrap());
        for keep in [row, KeptLine::Column(2)] {
            rig.command(Command::Sleep {
                keep: Some(keep),
                tile: None,
            });
            rig.run(2000);
            let mut line = Canvas::new(rig.size);
            for point in rig.size.points() {
                let is_kept = match keep {
                    KeptLine::Row(_) => point.y == last_row,
                    KeptLine::Column(_) => point.x == 2,
                };
                if is_kept {
                    line.set(point, Pixel::WHITE);
                }
            }
            assert_eq!(rig.leds(), line.to_ascii());
        }
        rig.command(Command::Wake { tile: None });
        rig.run(ONE_FRAME_MS);
        rig.assert_shows_held();
    }
}

#[test]
fn a_board_is_dark_while_its_scan_is_off() {
    for test_board in every_board() {
        let mut rig = test_board.rig();
        rig.set(Setting::Scan(false));
        for milliseconds in [ONE_FRAME_MS, 6000] {
            rig.run(milliseconds);
            assert!(is_dark(&seen(&rig)));
            rig.hold(random_picture(rig.size, milliseconds));
        }
        rig.set(Setting::Scan(true));
        rig.run(ONE_FRAME_MS);
        rig.assert_shows_held();
        assert_eq!(rig.tile("t").errors, 0, "darkness is not a reset");
    }
}

#[test]
fn every_board_blinks_in_step_with_an_xmega() {
    const BESIDE: &str = "[bus.other]\ndevice = '/dev/i2c-3'\nclock_hz = 400_000\n\
        [[tile]]\nboard = 'xmega-16x8'\nbus = 'other'\naddress = 0x10\nat = [128, 0]";
    let (steady, blinking, xmega) = (Point::new(0, 0), Point::new(5, 0), Point::new(128, 0));
    for test_board in every_board() {
        println!("{}", test_board.board);
        let mut rig = started(&test_board.source(BESIDE));
        let mut picture = Canvas::new(rig.size);
        picture.set(steady, Pixel::WHITE);
        picture.set(blinking, Pixel::WHITE.blinking());
        picture.set(xmega, Pixel::WHITE.blinking());
        rig.hold(picture);
        rig.run(2500);

        // The second is lit for its first half. A frame or a scan may pass before an edge shows.
        for phase in [30, 490, 530, 990].repeat(3) {
            let now = u64::from(rig.sign.now().wall.subsec_millis());
            rig.run((1000 + phase - now) % 1000);
            let shown = seen(&rig);
            let lit = [steady, blinking, xmega].map(|point| shown.get(point) != Pixel::BLACK);
            assert_eq!(lit, [true, phase < 500, phase < 500], "at {phase} ms");
        }
    }
}

#[test]
fn a_board_without_sensors_is_online_and_has_no_readings() {
    for test_board in every_board() {
        let mut rig = test_board.rig();
        rig.run(3000);
        let tile = rig.tile("t");
        assert_eq!((tile.state, tile.errors), (TileState::Online, 0));
        assert_eq!((tile.temperature_c, tile.supply_mv), (None, None));
        assert_eq!(tile.phase_error_us, None);
        assert_eq!(rig.events(), [""; 0]);
    }
}

#[test]
fn on_exit_a_board_is_blanked_or_keeps_its_picture() {
    for test_board in every_board() {
        for on_exit in ["blank", "keep"] {
            println!("{}, {on_exit}", test_board.board);
            let mut rig = started(&format!("on_exit = '{on_exit}'\n{}", test_board.source("")));
            let picture = random_picture(rig.size, 2);
            show(&mut rig, picture.clone());
            // Nobody is left to scan a PCA9622.
            let expected = if on_exit == "keep" && test_board.board != PCA9622.board {
                picture
            } else {
                plain(rig.size, Pixel::BLACK)
            };
            let stopped = rig.sign.stop();
            assert_eq!(rig.wall.picture(stopped).to_ascii(), expected.to_ascii());
            assert_eq!(rig.wall.violations(), []);
        }
    }
}
