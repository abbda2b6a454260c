//! Cuts a stream into lines, in bounded time and memory.

use std::io;
use std::sync::Arc;

use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::UnixStream;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::limits::{BUDGET_BYTES, LINE_TIMEOUT, MAX_LINE_BYTES, UNBUDGETED_BYTES};

/// Why there is no next line.
#[derive(Debug, thiserror::Error)]
pub(super) enum JsonLineError {
    #[error("the connection was closed")]
    Closed,
    #[error("a message may have at most {} MiB", MAX_LINE_BYTES >> 20)]
    TooLong,
    #[error("a message must end with a newline within {} s", LINE_TIMEOUT.as_secs())]
    TooSlow,
    #[error("the sign is busy with other large messages: try again")]
    Busy,
}

impl From<io::Error> for JsonLineError {
    fn from(_: io::Error) -> Self {
        Self::Closed
    }
}

/// The memory that long lines share.
#[derive(Clone, Debug)]
pub(super) struct MemoryBudget(Arc<Semaphore>);

impl Default for MemoryBudget {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(BUDGET_BYTES)))
    }
}

/// One line of the protocol. Dropping it returns its memory to the budget.
#[derive(Debug, Default)]
pub(super) struct JsonLine {
    pub bytes: Vec<u8>,
    held: Option<OwnedSemaphorePermit>,
}

impl JsonLine {
    /// Reads a line. The timeout starts at its first byte. The last line may lack its newline.
    pub(super) async fn read(
        stream: &mut BufReader<UnixStream>,
        budget: &MemoryBudget,
    ) -> Result<Self, JsonLineError> {
        if stream.fill_buf().await?.is_empty() {
            return Err(JsonLineError::Closed);
        }
        let rest = async {
            let mut line = Self::default();
            loop {
                let arrived = stream.fill_buf().await?;
                let newline = arrived.iter().position(|&byte| byte == b'\n');
                let taken = newline.map_or(arrived.len(), |index| index + 1);
                line.extend(&arrived[..taken], budget)?;
                stream.consume(taken);
                if newline.is_some() || taken == 0 {
                    return Ok(line);
                }
            }
        };
        let line = timeout(LINE_TIMEOUT, rest).await;
        line.unwrap_or(Err(JsonLineError::TooSlow))
    }

    fn extend(&mut self, more: &[u8], budget: &MemoryBudget) -> Result<(), JsonLineError> {
        let length = self.bytes.len() + more.len();
        if length > MAX_LINE_BYTES {
            return Err(JsonLineError::TooLong);
        }
        if length > UNBUDGETED_BYTES {
            let count = u32::try_from(more.len()).map_err(|_| JsonLineError::TooLong)?;
            let permit = Arc::clone(&budget.0).try_acquire_many_owned(count);
            let permit = permit.map_err(|_| JsonLineError::Busy)?;
            match &mut self.held {
                Some(held) => held.merge(permit),
                None => self.held = Some(permit),
            }
        }
        self.bytes.extend_from_slice(more);
        Ok(())
    }
}
