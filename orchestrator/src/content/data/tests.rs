use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::*;

const TRAINS: &str = r#"[
    {"to": "Hull", "due": "2027-07-01T16:05:00Z", "late": 2.0, "a: b|c": true, "via": null},
    {"to": "[red]{time}", "due": "Cancelled"}
]"#;

/// What the field shows in Berlin, with the JSON value `trains` and the text values given.
fn shown(field: &str, texts: &[(&str, &str)]) -> String {
    let mut values = Values::default();
    values.set("trains", ValueData::json(TRAINS.into()).ok(), 0..9);
    for &(name, text) in texts {
        values.set(name, Some(text.into()), 0..9);
    }
    let formatter = TimeFormatter {
        time_zone: TimeZone::get("Europe/Berlin").unwrap(),
        deadline: None,
    };
    let (field, mut text) = (Field::parse(field).unwrap(), String::new());
    let value = |path: &str| values.get(path, 0).map(|text| &**text);
    field.write(&formatter, Timestamp::UNIX_EPOCH, value, &mut text);
    text
}

#[test]
fn a_path_leads_to_a_part_of_a_value() {
    for (field, expected) in [
        ("trains[0].to", "Hull"),
        ("trains.0.late", "2"),
        ("trains[-1].to", "[red]{time}"),
        ("trains[0]['a: b|c']", "true"),
        ("trains[0].due:%H:%M|none", "18:05"),
        ("trains[1].due:%H:%M", "Cancelled"),
        ("trains[0].via|direct", "direct"),
        ("trains[2].to", "--"),
        ("trains[-3].to", "--"),
        ("trains[0].to.more", "--"),
        ("trains", "--"),
    ] {
        assert_eq!(shown(field, &[]), expected, "{field}");
    }
}

#[test]
fn a_value_whose_own_name_has_the_dots_comes_first() {
    assert_eq!(shown("trains.0.to", &[("trains.0.to", "York")]), "York");
    assert_eq!(shown("a..b.", &[("a..b.", "odd")]), "odd");
    assert_eq!(shown("a.b", &[("a", r#"{"b": 1}"#)]), "--");
}

#[test]
fn numbers_and_times_are_formatted() {
    for (format, value, expected) in [
        (".1f", "21.4375\n", "21.4"),
        (".0f", "20.5", "21"),
        (".2f", "1.005", "1.01"),
        (".0f", "-0.2", "0"),
        ("+.1f", "3", "+3.0"),
        (",.2f", "-1234567.891", "-1,234,567.89"),
        (",d", "123456", "123,456"),
        ("03d", "-7", "-07"),
        ("3d", "7", "  7"),
        (".1f", "NaN", "NaN"),
        ("%H:%M", "1800000000", "09:00"),
        ("%H:%M", "1800000000000", "09:00"),
        ("%H:%M", "2027-07-01 16:05", "16:05"),
        ("%-I:%M %p", "16:05:30", "4:05 PM"),
        ("%a %-d", "2027-07-01", "Thu 1"),
        ("%H", "1e300", "1e300"),
    ] {
        assert_eq!(shown(&format!("v:{format}"), &[("v", value)]), expected);
    }
}

#[test]
fn other_text_in_braces_is_no_field() {
    for inside in [
        "a[", "a[b]", "a['b", "[0]", "a:b", "a:%.1f", "a:.99f", "a:999d", "time[0]", "a b",
    ] {
        assert!(Field::parse(inside).is_none(), "{inside}");
    }
}

#[test]
fn json_is_checked_and_is_stored_apart_from_text() {
    for bad in [
        "{",
        &"[".repeat(999),
        &format!("[{}0]", "0,".repeat(128 << 10)),
    ] {
        assert!(ValueData::json(bad.into()).is_err());
    }
    let both = [
        ValueData::from("[1]"),
        ValueData::json("[1]".into()).unwrap(),
    ];
    let stored = serde_json::to_string(&both).unwrap();
    assert_eq!(stored, r#"["[1]",{"json":"[1]"}]"#);
    let restored: [ValueData; 2] = serde_json::from_str(&stored).unwrap();
    assert_eq!(restored.map(|it| it.is_json()), [false, true]);
}
