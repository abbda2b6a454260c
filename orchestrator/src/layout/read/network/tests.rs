use std::path::Path;

use crate::layout::model::Layout;

fn read(host: &str, tables: &str) -> Result<Layout, String> {
    let source = format!(
        "[bus.main]\ndevice = '/dev/i2c-1'\n{host}\n\
         [[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x10\n{tables}"
    );
    Layout::parse(&source, Path::new("sign.toml")).map_err(|error| error.one_line())
}

#[test]
fn a_brokers_port_follows_from_its_scheme() {
    for (url, place, tls) in [
        ("pi.local", "pi.local:1883", false),
        ("10.0.0.2:1884", "10.0.0.2:1884", false),
        ("MQTTS://example.org/", "example.org:8883", true),
        ("mqtt://[::1]", "[::1]:1883", false),
    ] {
        let layout = read("", &format!("[mqtt]\nbroker = '{url}'")).unwrap();
        let broker = layout.network.mqtt.unwrap().broker;
        assert_eq!((&*broker.to_string(), broker.tls), (place, tls));
    }
}

#[test]
fn hosts_may_listen_in_different_places_or_not_at_all() {
    let layout = read("host = 'a'", "[ddp]\nlisten = { a = 'localhost' }").unwrap();
    let listen = layout.network.ddp.unwrap().listen;
    assert_eq!(listen.on(Some("a")), "127.0.0.1:4048".parse().ok());
    assert_eq!(listen.on(Some("b")), None);
}
