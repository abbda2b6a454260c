use std::path::Path;

use super::Network;
use crate::layout::Layout;

fn read(host: &str, tables: &str) -> Result<Layout, String> {
    let source = format!(
        "[bus.main]\ndevice = '/dev/i2c-1'\n{host}\n\
         [[tile]]\nboard = 'xmega-16x8'\nbus = 'main'\naddress = 0x10\n{tables}"
    );
    Layout::parse(&source, Path::new("sign.toml")).map_err(|error| error.one_line())
}

#[test]
fn nothing_is_on_until_the_layout_says() {
    assert_eq!(read("", "").unwrap().network, Network::default());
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

#[test]
fn mistakes_are_named() {
    for (tables, phrase) in [
        ("[ddp]", "has no \"listen\""),
        ("[ddp]\nlisten = 4048", "an IP address and a port"),
        ("[ddp]\nlisten = { b = '::1' }", "no bus has the host"),
        ("[metrics]\nlisten = 'pi.local:80'", "an IP address"),
        ("[mqtt]\nbroker = 'http://pi'", "a broker's address"),
        ("[mqtt]\nbroker = 'pi:99999'", "a broker's address"),
        ("[mqtt]\nbroker = 'mqtt://me:word@pi'", "no credentials"),
        ("[mqtt]\nbroker = 'pi'\npassword = 'x'", "no credentials"),
        ("[mqtt]\nbroker = 'pi'\ntopic = 'a/#'", "begin a topic"),
    ] {
        let error = read("host = 'a'", tables).unwrap_err();
        assert!(error.contains(phrase), "{tables}: {error}");
    }
}
