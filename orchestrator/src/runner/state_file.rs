//! The file that keeps what was set at run time through a restart or a power cut.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};

use std::path::PathBuf;

use crate::engine::SavedState;
use crate::status::Severity;
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;
/// Above what the limits on messages allow, with their pictures in base64.
const MAX_BYTES: u64 = 128 << 20;
#[derive(Serialize, Deserialize)]
struct StateFileContents<M> {
    version: u32,
    #[serde(rename = "memory")]
    state: M,
}

#[derive(Deserialize)]
struct StateFileHeader {
    version: u32,
}

pub(super) struct StateFile(pub PathBuf);

impl StateFile {
    /// Returns the saved state, and an event to announce if it was restored or could not be used.
    pub(super) fn load(&self) -> (SavedState, Option<(Severity, String)>) {
        let path = self.0.display();
        let reason = match self.read() {
            Ok(state) if state == SavedState::default() => return (state, None),
            Ok(state) => {
                let message = format!("restored the settings and messages in {path}");
                return (state, Some((Severity::Info, message)));
            }
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return (SavedState::default(), None);
            }
            Err(error) => error,
        };
        let outcome = match self.set_aside() {
            Ok(aside) => format!("it is set aside as {}", aside.display()),
            Err(error) => format!("nor can it be set aside: {error}"),
        };
        let message = format!("cannot use the saved state in {path}: {reason}; {outcome}");
        (SavedState::default(), Some((Severity::Warning, message)))
    }

    /// Returns the bytes written. Whenever the power fails, the old file or the new one is whole.
    pub(super) fn write(&self, state: &SavedState) -> io::Result<usize> {
        let version = VERSION;
        let mut bytes = serde_json::to_vec_pretty(&StateFileContents { version, state })?;
        bytes.push(b'\n');
        let folder = self.0.parent().unwrap_or(&self.0);
        fs::create_dir_all(folder)?;

        let temporary = self.0.with_extension("new");
        let mut file = File::create(&temporary)?;
        file.write_all(&bytes)?;
        file.sync_all()?;
        fs::rename(temporary, &self.0)?;
        File::open(folder)?.sync_all()?;
        Ok(bytes.len())
    }

    fn read(&self) -> io::Result<SavedState> {
        let mut bytes = Vec::new();
        File::open(&self.0)?
            .take(MAX_BYTES)
            .read_to_end(&mut bytes)?;
        match serde_json::from_slice(&bytes)? {
            StateFileHeader { version: VERSION } => {
                Ok(serde_json::from_slice::<StateFileContents<_>>(&bytes)?.state)
            }
            StateFileHeader { version } => Err(io::Error::other(format!(
                "it is of version {version}, and this tilesign reads version {VERSION}"
            ))),
        }
    }

    fn set_aside(&self) -> io::Result<PathBuf> {
        let mut names = (1..1000).map(|number| self.0.with_extension(format!("unusable-{number}")));
        let free = names.find(|name| !name.exists());
        let free = free.ok_or(ErrorKind::AlreadyExists)?;
        fs::rename(&self.0, &free)?;
        Ok(free)
    }
}
