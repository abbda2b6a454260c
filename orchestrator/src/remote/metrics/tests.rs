use super::{HttpResponse, MAX_REQUEST_BYTES, page, route};
use crate::remote::About;
use crate::status::{Alarm, FullStatus, Problem, Status, TileState, TileStatus};
use crate::units::{Celsius, Millivolts};

#[test]
fn figures_are_in_base_units_names_are_escaped_and_stale_readings_left_out() {
    let fresh = TileStatus {
        name: "a\"b\\c\n}".into(),
        bus: "main".into(),
        state: TileState::Online,
        temperature_c: Some(Celsius(-4)),
        supply_mv: Some(Millivolts(3281)),
        heat_alarm: Some(Alarm::Critical),
        ..TileStatus::default()
    };
    let stale = TileStatus {
        name: "old".into(),
        state: TileState::Offline,
        stale: true,
        host: Some("left".into()),
        ..fresh.clone()
    };
    let status = Status {
        tiles: vec![fresh, stale],
        ..Status::default()
    };
    let mut status = FullStatus::from(status);
    let problem = Problem::error("file-unusable", "cannot read \"a.png\"", "restore it");
    status.problems.push(problem.about("9"));
    let page = page::write(&About::default(), &status);
    for line in [
        r#"tilesign_tile_temperature_celsius{tile="a\"b\\c\n}",bus="main"} -4"#,
        r#"tilesign_tile_supply_volts{tile="a\"b\\c\n}",bus="main"} 3.281"#,
        r#"tilesign_tile_heat_alarm{tile="a\"b\\c\n}",bus="main"} 2"#,
        r#"tilesign_tile_up{tile="old",bus="main",host="left"} 0"#,
        "# TYPE tilesign_tile_errors_total counter",
        "tilesign_brightness_ratio 1",
        r#"tilesign_problems{severity="warning"} 0"#,
        r#"tilesign_problems{severity="error"} 1"#,
        r#"tilesign_problem{kind="file-unusable",subject="9",severity="error",message="cannot read \"a.png\"",remedy="restore it"} 1"#,
    ] {
        assert!(page.lines().any(|found| found == line), "{line}\n{page}");
    }
    assert!(!page.contains(r#"celsius{tile="old""#));
}

#[test]
fn only_one_page_is_served() {
    let code = |request: &str| {
        route(request.as_bytes()).map(|response| match response {
            HttpResponse::Page { .. } => "200",
            HttpResponse::Refused(status) => &status[..3],
        })
    };
    assert_eq!(code("GET /metrics?x=1 HTTP/1.0\r\n\r\n"), Some("200"));
    assert_eq!(code("GET /metrics HTTP/1.1\r\nHost: pi"), None);
    assert_eq!(code("GET /sign.toml HTTP/1.1\r\n\r\n"), Some("404"));
    assert_eq!(code("POST /metrics HTTP/1.1\r\n\r\n"), Some("405"));
    assert_eq!(code("\x16\x03\x01"), Some("400"));
    assert_eq!(
        code(&format!("GET /{}", "a".repeat(MAX_REQUEST_BYTES))),
        Some("431")
    );
}

#[test]
fn garbage_that_fills_the_buffer_always_gets_a_response() {
    let mut random = fastrand::Rng::with_seed(9148);
    for _ in 0..2000 {
        let mut request = b"GET /metrics HTTP/1.1\r\nHost: pi\r\n\r\n".to_vec();
        let place = random.usize(..request.len());
        request[place] = random.u8(..);
        request.resize(MAX_REQUEST_BYTES, random.u8(..));
        assert!(route(&request).is_some());
    }
}
