//! The file in which what was set at run time outlasts a restart or a power cut.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tilesign_orchestrator::engine::SavedState;
use tilesign_orchestrator::status::Severity;

const VERSION: u32 = 1;
/// Above what the limits on messages allow, with their pictures in base64.
const MOST_BYTES: u64 = 128 << 20;
/// Of the layout's name, so that the file's stays within what a file system takes.
const NAME_CHARS: usize = 40;

#[derive(Serialize, Deserialize)]
struct Contents<M> {
    version: u32,
    memory: M,
}

#[derive(Deserialize)]
struct Header {
    version: u32,
}

pub(crate) struct StateFile(PathBuf);

impl StateFile {
    /// Each layout and host has its own, and a rehearsal on simulated chips has another.
    pub(crate) fn new(folder: &Path, layout: &Path, host: Option<&str>, simulated: bool) -> Self {
        // Not the layout's own link, which may be moved from one version of it to the next.
        let absolute = std::path::absolute(layout).unwrap_or_else(|_| layout.into());
        let parent = absolute.parent().and_then(|it| it.canonicalize().ok());
        let name = layout.file_name().unwrap_or_default();
        let identity = parent.unwrap_or_default().join(name);
        let mut hash = crc32fast::Hasher::new();
        hash.update(identity.as_os_str().as_bytes());
        hash.update(host.unwrap_or_default().as_bytes());

        let stem = layout.file_stem().unwrap_or_default().to_string_lossy();
        let stem: String = stem.chars().take(NAME_CHARS).collect();
        let kind = if simulated { "-sim" } else { "" };
        Self(folder.join(format!("{stem}-{:08x}{kind}.json", hash.finalize())))
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// What was saved, and what its owner should hear of that.
    pub(super) fn recall(&self) -> (SavedState, Option<(Severity, String)>) {
        let path = self.0.display();
        let reason = match self.read() {
            Ok(memory) if memory == SavedState::default() => return (memory, None),
            Ok(memory) => {
                let message = format!("restored the settings and messages in {path}");
                return (memory, Some((Severity::Info, message)));
            }
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return (SavedState::default(), None);
            }
            Err(error) => error,
        };
        let fate = match self.set_aside() {
            Ok(aside) => format!("it is set aside as {}", aside.display()),
            Err(error) => format!("nor can it be set aside: {error}"),
        };
        let message = format!("cannot use the saved state in {path}: {reason}; {fate}");
        (SavedState::default(), Some((Severity::Warning, message)))
    }

    /// Returns the bytes written. Whenever the power fails, the old file or the new one is whole.
    pub(super) fn write(&self, memory: &SavedState) -> io::Result<usize> {
        let version = VERSION;
        let mut bytes = serde_json::to_vec_pretty(&Contents { version, memory })?;
        bytes.push(b'\n');
        let folder = self.0.parent().unwrap_or(&self.0);
        fs::create_dir_all(folder)?;

        let draft = self.0.with_extension("new");
        let mut file = File::create(&draft)?;
        file.write_all(&bytes)?;
        file.sync_all()?;
        fs::rename(draft, &self.0)?;
        File::open(folder)?.sync_all()?;
        Ok(bytes.len())
    }

    fn read(&self) -> io::Result<SavedState> {
        let mut bytes = Vec::new();
        File::open(&self.0)?
            .take(MOST_BYTES)
            .read_to_end(&mut bytes)?;
        match serde_json::from_slice(&bytes)? {
            Header { version: VERSION } => {
                Ok(serde_json::from_slice::<Contents<_>>(&bytes)?.memory)
            }
            Header { version } => Err(io::Error::other(format!(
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
