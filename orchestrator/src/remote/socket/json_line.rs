//! Cuts a stream into lines, in bounded time and memory.

use std::io;

use serde::de::DeserializeOwned;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::UnixStream;
use tokio::time::timeout;

use super::limits::{LINE_TIMEOUT, MAX_LINE_BYTES, UNBUDGETED_BYTES};
use crate::memory::{MemoryShare, OverBudget, Reservation};

/// Why there is no next line.
#[derive(Debug, thiserror::Error)]
pub(super) enum JsonLineError {
    #[error("the connection was closed")]
    Closed,
    #[error("a message may have at most {} MiB", MAX_LINE_BYTES >> 20)]
    TooLong,
    #[error("a message must end with a newline within {} s", LINE_TIMEOUT.as_secs())]
    TooSlow,
    #[error("the sign has no memory to spare for a long message: try again, or end some messages")]
    Busy,
}

impl From<io::Error> for JsonLineError {
    fn from(_: io::Error) -> Self {
        Self::Closed
    }
}

impl From<OverBudget> for JsonLineError {
    fn from(OverBudget: OverBudget) -> Self {
        Self::Busy
    }
}

/// One line of the protocol. Dropping it returns its memory to the budget.
#[derive(Debug)]
pub(super) struct JsonLine {
    pub bytes: Vec<u8>,
    memory: Reservation,
}

impl JsonLine {
    /// Reads a line. The timeout starts at its first byte. The last line may lack its newline.
    pub(super) async fn read(
        stream: &mut BufReader<UnixStream>,
        budget: &MemoryShare,
    ) -> Result<Self, JsonLineError> {
        if stream.fill_buf().await?.is_empty() {
            return Err(JsonLineError::Closed);
        }
        let rest = async {
            let mut line = Self {
                bytes: Vec::new(),
                memory: budget.reservation(),
            };
            loop {
                let arrived = stream.fill_buf().await?;
                let newline = arrived.iter().position(|&byte| byte == b'\n');
                let taken = newline.map_or(arrived.len(), |index| index + 1);
                line.extend(&arrived[..taken])?;
                stream.consume(taken);
                if newline.is_some() || taken == 0 {
                    return Ok(line);
                }
            }
        };
        let line = timeout(LINE_TIMEOUT, rest).await;
        line.unwrap_or(Err(JsonLineError::TooSlow))
    }

    /// Frees the line as soon as it is parsed, since carrying it out may take long.
    pub(super) fn parse<T: DeserializeOwned>(self) -> Result<serde_json::Result<T>, JsonLineError> {
        let length = self.bytes.len();
        // Parsing copies strings.
        let _copy = (length > UNBUDGETED_BYTES)
            .then(|| Reservation::new(length))
            .transpose()?;
        Ok(serde_json::from_slice(&self.bytes))
    }

    fn extend(&mut self, more: &[u8]) -> Result<(), JsonLineError> {
        let length = self.bytes.len() + more.len();
        if length > MAX_LINE_BYTES {
            return Err(JsonLineError::TooLong);
        }
        if length > UNBUDGETED_BYTES {
            self.memory.grow(more.len())?;
        }
        self.bytes.extend_from_slice(more);
        Ok(())
    }
}
