//! Takes live pixels by the Distributed Display Protocol. `docs/live-pixels.md` has the details.

mod assembler;
#[cfg(feature = "fuzzing")]
pub(super) mod fuzzing;
mod packet;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;
use tokio::net::UdpSocket;
use tokio::time::{sleep, sleep_until};

use self::assembler::Assembler;
use self::packet::Packet;
use super::SignControl;
use super::rate_limiter::RateLimiter;
use super::thread::ServiceThread;
use crate::status::Severity;

/// A frame comes as one burst of packets. The kernel gives no more than `net.core.rmem_max`.
const KERNEL_BUFFER_BYTES: usize = 4 << 20;
const MAX_DATAGRAM_BYTES: usize = 1 << 16;
/// An answer is longer than its query and the source address may be forged, so answers are limited.
const ANSWERS_PER_SECOND: u32 = 10;

pub(super) fn start(
    address: SocketAddr,
    first_offset: Option<u32>,
    sign: Arc<dyn SignControl>,
) -> io::Result<ServiceThread> {
    let socket = std::net::UdpSocket::bind(address)?;
    socket.set_nonblocking(true)?;
    rustix::net::sockopt::set_socket_recv_buffer_size(&socket, KERNEL_BUFFER_BYTES)?;
    ServiceThread::start("ddp", || {
        let socket = UdpSocket::from_std(socket)?;
        Ok(receive(socket, Assembler::new(first_offset), sign))
    })
}

async fn receive(
    socket: UdpSocket,
    mut assembler: Assembler,
    sign: Arc<dyn SignControl>,
) -> Infallible {
    let mut datagram = vec![0; MAX_DATAGRAM_BYTES];
    let mut answers = RateLimiter::new(ANSWERS_PER_SECOND, ANSWERS_PER_SECOND);
    // Warnings are at least a minute apart, however often a sender restarts.
    let mut warned_at: Option<Instant> = None;
    loop {
        let due = assembler.frame_due();
        let received = tokio::select! {
            received = socket.recv_from(&mut datagram) => Some(received),
            () = sleep_until(due.unwrap_or_else(Instant::now).into()), if due.is_some() => None,
        };
        let now = Instant::now();
        match received {
            Some(Ok((length, sender))) => match Packet::parse(&datagram[..length]) {
                Some(Packet::PixelPacket(pixels)) => {
                    assembler.handle_pixels(&pixels, sign.about().canvas, now);
                }
                Some(Packet::StatusQuery) if answers.try_acquire(now) => {
                    // Whoever misses the answer asks again.
                    let _ = socket.try_send_to(&status_answer(&*sign), sender);
                }
                _ => {}
            },
            Some(Err(error)) => {
                tracing::debug!("cannot receive DDP: {error}");
                sleep(Duration::from_millis(100)).await;
            }
            None => {}
        }
        if let Some(frame) = assembler.poll_frame(now)
            && let Err(error) = sign.show_frame(frame)
        {
            tracing::debug!("a DDP frame was refused: {error}");
        }
        if let Some(warning) = assembler.poll_warning()
            && warned_at.is_none_or(|then| now - then > Duration::from_secs(60))
        {
            warned_at = Some(now);
            sign.announce(Severity::Warning, warning);
        }
    }
}

fn status_answer(sign: &dyn SignControl) -> Vec<u8> {
    let about = sign.about();
    let status = json!({"man": "tilesign", "mod": about.name, "ver": about.version, "push": true});
    packet::status_answer(json!({ "status": status }).to_string().as_bytes())
}
