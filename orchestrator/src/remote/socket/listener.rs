//! The socket's file: who may open it, and what happens when one is there already.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::fs::{FlockOperation, Mode};
use tokio::net::{UnixListener, UnixSocket, UnixStream};

const OWNER_AND_GROUP: Mode = Mode::from_raw_mode(0o660);
const BACKLOG: u32 = 128;

/// Why a path cannot be listened on.
#[derive(Debug, thiserror::Error)]
pub enum BindError {
    /// Something answers there.
    #[error("another sign is running there")]
    InUse,
    /// Something else has that name, and is left as it is.
    #[error("that file exists and is not a socket")]
    NotASocket,
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A listening socket, whose file is removed when it is dropped.
#[derive(Debug)]
pub struct Listener {
    socket: UnixListener,
    path: PathBuf,
    identity: (u64, u64),
}

impl Listener {
    /// Listens at `path`, for its owner and group only. A socket that nobody answers is replaced.
    pub async fn bind(path: &Path) -> Result<Self, BindError> {
        let _lock = lock_directory(path).await;
        remove_if_stale(path).await?;

        // Linux gives the file the socket's own mode less the umask, so it is never wider than
        // this. The second call puts back what the umask took from the group.
        let socket = UnixSocket::new_stream()?;
        rustix::fs::fchmod(&socket, OWNER_AND_GROUP).map_err(io::Error::from)?;
        socket.bind(path)?;
        rustix::fs::chmod(path, OWNER_AND_GROUP).map_err(io::Error::from)?;
        Ok(Self {
            socket: socket.listen(BACKLOG)?,
            path: path.to_owned(),
            identity: identity(&fs::symlink_metadata(path)?),
        })
    }

    pub(super) async fn accept(&self) -> io::Result<UnixStream> {
        Ok(self.socket.accept().await?.0)
    }

    /// Makes the file again if it is gone, as a user's runtime directory is after a logout.
    pub(super) async fn restore(&mut self) {
        if fs::symlink_metadata(&self.path).is_err()
            && let Ok(fresh) = Self::bind(&self.path).await
        {
            tracing::info!("the control socket had been removed, and was made again");
            *self = fresh;
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        // The name may have passed to another sign. The open socket keeps its inode from reuse.
        if fs::symlink_metadata(&self.path).is_ok_and(|file| identity(&file) == self.identity) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

fn identity(file: &Metadata) -> (u64, u64) {
    (file.dev(), file.ino())
}

/// Keeps two signs that start together from each taking the other's socket for stale. Anyone who
/// can read the directory can hold this lock, so it is not waited for long.
async fn lock_directory(socket: &Path) -> Option<File> {
    let directory = File::open(std::path::absolute(socket).ok()?.parent()?).ok()?;
    for _ in 0..100 {
        if rustix::fs::flock(&directory, FlockOperation::NonBlockingLockExclusive).is_ok() {
            return Some(directory);
        }
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    None
}

async fn remove_if_stale(path: &Path) -> Result<(), BindError> {
    match fs::symlink_metadata(path) {
        Ok(file) if file.file_type().is_socket() => {}
        Ok(_) => return Err(BindError::NotASocket),
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        Err(error) => return Err(error.into()),
    }
    match UnixStream::connect(path).await {
        Err(error) if error.kind() == ErrorKind::ConnectionRefused => Ok(fs::remove_file(path)?),
        // A full backlog has a listener behind it.
        Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error.into()),
        _ => Err(BindError::InUse),
    }
}
