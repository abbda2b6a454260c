//! The tables that turn on network services.

use tilesign_orchestrator::layout::{Layout, Network};

use crate::{BUS, parse, tile};

fn read(host: &str, tables: &str) -> Result<Layout, String> {
    let source = format!("{BUS}{host}\n{}{tables}", tile("address = 0x10"));
    parse(&source).map_err(|error| error.one_line())
}

#[test]
fn nothing_is_on_until_the_layout_says() {
    assert_eq!(read("", "").unwrap().network, Network::default());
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
