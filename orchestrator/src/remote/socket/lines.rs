//! Cuts a stream into lines, in bounded time and memory.

use std::io;
use std::sync::Arc;

use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::UnixStream;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::limits::{FREE_BYTES, MESSAGE_BYTES, MESSAGE_TIME, SHARED_BYTES};

/// Why there is no next line.
#[derive(Debug, thiserror::Error)]
pub(super) enum LineError {
    #[error("the connection was closed")]
    Closed,
    #[error("a message may have at most {} MiB", MESSAGE_BYTES >> 20)]
    TooLong,
    #[error("a message must end with a newline within {} s", MESSAGE_TIME.as_secs())]
    TooSlow,
    #[error("the sign is busy with other large messages: try again")]
    Busy,
}

impl From<io::Error> for LineError {
    fn from(_: io::Error) -> Self {
        Self::Closed
    }
}

/// The memory that long lines share.
#[derive(Clone, Debug)]
pub(super) struct Allowance(Arc<Semaphore>);

impl Default for Allowance {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(SHARED_BYTES)))
    }
}

/// A line, which gives back its share of the allowance when dropped.
#[derive(Debug, Default)]
pub(super) struct Line {
    pub bytes: Vec<u8>,
    share: Option<OwnedSemaphorePermit>,
}

impl Line {
    /// Waits for a line for as long as it takes to begin. The last may lack its newline.
    pub(super) async fn read(
        stream: &mut BufReader<UnixStream>,
        allowance: &Allowance,
    ) -> Result<Self, LineError> {
        if stream.fill_buf().await?.is_empty() {
            return Err(LineError::Closed);
        }
        let rest = async {
            let mut line = Self::default();
            loop {
                let arrived = stream.fill_buf().await?;
                let newline = arrived.iter().position(|&byte| byte == b'\n');
                let taken = newline.map_or(arrived.len(), |index| index + 1);
                line.extend(&arrived[..taken], allowance)?;
                stream.consume(taken);
                if newline.is_some() || taken == 0 {
                    return Ok(line);
                }
            }
        };
        let line = timeout(MESSAGE_TIME, rest).await;
        line.unwrap_or(Err(LineError::TooSlow))
    }

    fn extend(&mut self, more: &[u8], allowance: &Allowance) -> Result<(), LineError> {
        let length = self.bytes.len() + more.len();
        if length > MESSAGE_BYTES {
            return Err(LineError::TooLong);
        }
        if length > FREE_BYTES {
            let count = u32::try_from(more.len()).map_err(|_| LineError::TooLong)?;
            let permit = Arc::clone(&allowance.0).try_acquire_many_owned(count);
            let permit = permit.map_err(|_| LineError::Busy)?;
            match &mut self.share {
                Some(share) => share.merge(permit),
                None => self.share = Some(permit),
            }
        }
        self.bytes.extend_from_slice(more);
        Ok(())
    }
}
