//! Loopback ports that no other test can take.

use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

/// Reserves a port until this process ends, even while nothing listens on it.
///
/// The ports are below the range that the kernel gives to outgoing connections. Binding an
/// abstract socket with the port's name keeps out other tests, in this process or another.
pub(crate) fn free_port() -> u16 {
    let reserve = |port: u16| {
        let name = SocketAddr::from_abstract_name(format!("tilesign-test-port-{port}")).ok()?;
        let reservation = UnixDatagram::bind_addr(&name).ok()?;
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).ok()?;
        UdpSocket::bind((Ipv4Addr::LOCALHOST, port)).ok()?;
        std::mem::forget(reservation);
        Some(port)
    };
    (30_000..32_768).find_map(reserve).unwrap()
}
