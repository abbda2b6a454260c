//! Weekdays and hours, on a sign in Berlin.

use tilesign_orchestrator::units::Brightness;

use crate::sign::{TestSign, wall};

#[track_caller]
fn assert_sleeps(when: &str, expected: &[(&str, bool)]) {
    let sign = TestSign::playing(2, 2, &format!("[[schedule]]\nwhen = {when}\nsleep = true"));
    for (time, asleep) in expected {
        assert_eq!(
            sign.compositor.scheduled(wall(time)).asleep,
            *asleep,
            "{time}"
        );
    }
}

#[test]
fn a_night_belongs_to_the_day_on_which_it_begins() {
    // 2026-12-18 is a Friday.
    let expected = [
        ("2026-12-18T05:00:00+01", false),
        ("2026-12-18T21:59:59+01", false),
        ("2026-12-18T22:00:00+01", true),
        ("2026-12-19T05:59:59+01", true),
        ("2026-12-19T06:00:00+01", false),
        ("2026-12-19T23:00:00+01", false),
    ];
    assert_sleeps("'fri 22:00-06:00'", &expected);
}

#[test]
fn days_come_as_ranges_and_lists() {
    let expected = [
        ("2026-12-18T12:00:00+01", false),
        ("2026-12-20T23:59:59+01", true),
        ("2026-12-21T00:00:00+01", true),
        ("2026-12-22T12:00:00+01", false),
        ("2026-12-23T23:00:00+01", true),
    ];
    assert_sleeps("['Sat-Mon', 'wednesday, thu 18:00 - 24:00']", &expected);
}

/// The schedule that is an hour off, or wrong after boot.
#[test]
fn the_local_time_of_the_moment_decides_whatever_came_before() {
    let expected = [
        ("1970-01-01T00:00:10Z", true),
        ("2026-07-01T12:00:00Z", false),
        // The night that has no 02:30, and the night that has two.
        ("2026-03-29T01:59:59+01", true),
        ("2026-03-29T03:00:00+02", false),
        ("2026-10-25T02:29:00+02", true),
        ("2026-10-25T02:30:00+02", false),
        ("2026-10-25T02:29:00+01", true),
        ("2026-10-25T02:30:00+01", false),
    ];
    assert_sleeps("'23:00-02:30'", &expected);
}

#[test]
fn the_later_of_two_schedules_wins() {
    let content = "schedule = [
        { when = '18:00-08:00', brightness = 40 },
        { when = '23:00-05:00', brightness = 5 },
    ]";
    let sign = TestSign::playing(2, 2, content);
    let percent = |hour| {
        let scheduled = sign
            .compositor
            .scheduled(wall(&format!("2026-12-18T{hour}:00:00+01")));
        scheduled.brightness.map(Brightness::percent)
    };
    assert_eq!(["12", "19", "23"].map(percent), [None, Some(40), Some(5)]);
}

#[test]
fn a_scene_plays_only_in_its_hours() {
    let content = "scene = [
        { text = 'L', font = 'tiny', when = 'mon-fri 09:00-17:00' },
        { text = 'I', font = 'tiny', when = '17:00-22:00' },
    ]";
    let mut sign = TestSign::playing(2, 2, content);
    let pictures =
        ["17", "09", "22"].map(|hour| sign.picture(wall(&format!("2026-12-18T{hour}:00:00+01"))));
    assert_eq!(pictures, ["#. #.", "#. ##", ".. .."]);
}
