//! Finds the retained MQTT messages that are too large to receive, so that they can be cleared.
//!
//! One of them ends every connection, and the client gives up on it before it has read the topic.
//! So this makes a short connection of its own, which reads each topic and skips each payload.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};

use bytes::BytesMut;
use rumqttc::{
    Connect, MqttOptions, Packet, QoS, Subscribe, SubscribeFilter, TlsConfiguration, Transport,
};
use rustls::pki_types::ServerName;
use rustls::{ClientConnection, StreamOwned};

use super::limits::{MAX_PACKET_BYTES, NETWORK_TIMEOUT};

const PUBLISH: u8 = 3;
const PING_RESPONSE: u8 = 13;
const RETAIN_FLAG: u8 = 1;

/// Returns their topics, among those that match `filters`. It blocks.
pub(super) fn find(options: &MqttOptions, filters: Vec<String>) -> io::Result<Vec<String>> {
    let (host, port) = options.broker_address();
    let mut addresses = (host.as_str(), port).to_socket_addrs()?;
    let stream = addresses.find_map(|it| TcpStream::connect_timeout(&it, NETWORK_TIMEOUT).ok());
    let stream = stream.ok_or(ErrorKind::NotConnected)?;
    stream.set_read_timeout(Some(NETWORK_TIMEOUT))?;
    stream.set_write_timeout(Some(NETWORK_TIMEOUT))?;

    let mut connect = Connect::new(options.client_id());
    (connect.login, connect.keep_alive) = (options.credentials(), 0);
    let filters = filters.into_iter();
    let mut subscribe =
        Subscribe::new_many(filters.map(|it| SubscribeFilter::new(it, QoS::AtMostOnce)));
    subscribe.pkid = 1;
    // The answer to the ping comes after all that is retained.
    let mut request = BytesMut::new();
    for packet in [
        Packet::Connect(connect),
        Packet::Subscribe(subscribe),
        Packet::PingReq,
    ] {
        (packet.write(&mut request, MAX_PACKET_BYTES)).map_err(io::Error::other)?;
    }

    if let Transport::Tls(TlsConfiguration::Rustls(config)) = options.transport() {
        let name = ServerName::try_from(host).map_err(io::Error::other)?;
        let tls = ClientConnection::new(config, name).map_err(io::Error::other)?;
        exchange(StreamOwned::new(tls, stream), &request)
    } else {
        exchange(stream, &request)
    }
}

fn exchange(mut stream: impl Read + Write, request: &[u8]) -> io::Result<Vec<String>> {
    stream.write_all(request)?;
    stream.flush()?;
    let (mut stream, mut topics) = (BufReader::new(stream), Vec::new());
    loop {
        let [header] = read(&mut stream)?;
        if header >> 4 == PING_RESPONSE {
            return Ok(topics);
        }
        // The length takes up to four bytes, of seven bits each.
        let mut length = 0;
        for shift in [0, 7, 14, 21] {
            let [byte] = read(&mut stream)?;
            length |= usize::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                break;
            }
        }
        let mut packet = stream.by_ref().take(length as u64);
        if header >> 4 == PUBLISH && header & RETAIN_FLAG != 0 && length > MAX_PACKET_BYTES {
            let mut topic = vec![0; u16::from_be_bytes(read(&mut packet)?).into()];
            packet.read_exact(&mut topic)?;
            topics.extend(String::from_utf8(topic));
        }
        io::copy(&mut packet, &mut io::sink())?;
    }
}

fn read<const N: usize>(stream: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes)
}
