//! The files that keep the state through a restart or a power cut.
//!
//! ```text
//! NAME.json        settings and messages
//! NAME.values      values, apart so that many of them do not slow the saving of a command
//! NAME.pictures/   the messages' pictures, each named after its digest
//! ```

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::record::{Slot, StoredPicture};
use super::saved::SavedState;
use super::snapshot::Snapshot;
use crate::content::PictureData;
use crate::status::Severity;

const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Version2<S> {
    version: u32,
    state: S,
}

#[derive(Deserialize)]
struct Version1 {
    memory: SavedState,
}

#[derive(Deserialize)]
struct AnyVersion {
    version: u32,
}

/// One of the two files of records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FilePart {
    Commands,
    Values,
}

impl FilePart {
    pub(super) const fn of(slot: &Slot) -> Self {
        match slot {
            Slot::Value(_) | Slot::Position(_) => Self::Values,
            _ => Self::Commands,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct StateFile(pub PathBuf);

impl StateFile {
    /// Returns all that can be read, and the events to announce about it.
    pub(crate) fn load(&self) -> (Snapshot, Vec<(Severity, String)>) {
        let (mut state, mut warnings) = (Snapshot::default(), Vec::new());
        for part in [FilePart::Commands, FilePart::Values] {
            let path = self.path_of(part);
            match read(&path, |digest| self.read_picture(digest)) {
                Ok((read, faults)) => {
                    state.saved_us = state.saved_us.max(read.saved_us);
                    state.records.extend(read.records);
                    warnings.extend(faults);
                }
                Err(error)
                    if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
                Err(reason) => {
                    let outcome = match self.set_aside(part) {
                        Ok(aside) => format!("it is set aside as {}", aside.display()),
                        Err(error) => format!("nor can it be set aside: {error}"),
                    };
                    let path = path.display();
                    warnings.push(format!(
                        "cannot use the saved state in {path}: {reason}; {outcome}"
                    ));
                }
            }
        }
        let restored = (state.records.iter().any(|it| it.entry.is_some())).then(|| {
            let path = self.0.display();
            format!("restored the settings, messages and values in {path}")
        });
        let restored = restored.map(|message| (Severity::Info, message));
        let warnings = warnings.into_iter().map(|it| (Severity::Warning, it));
        (state, restored.into_iter().chain(warnings).collect())
    }

    pub(super) fn path_of(&self, part: FilePart) -> PathBuf {
        match part {
            FilePart::Commands => self.0.clone(),
            FilePart::Values => self.0.with_extension("values"),
        }
    }

    /// Returns the bytes written.
    pub(super) fn write(&self, part: FilePart, state: &Snapshot) -> io::Result<u64> {
        let version = VERSION;
        replace(&self.path_of(part), |file| {
            serde_json::to_writer_pretty(&mut *file, &Version2 { version, state })?;
            file.write_all(b"\n")
        })
    }

    fn picture_folder(&self) -> PathBuf {
        self.0.with_extension("pictures")
    }

    pub(super) fn has_picture(&self, picture: &StoredPicture) -> bool {
        self.picture_folder().join(&picture.digest).is_file()
    }

    fn read_picture(&self, digest: &str) -> Option<PictureData> {
        let file = File::open(self.picture_folder().join(digest)).ok()?;
        let (mut bytes, limit) = (Vec::new(), PictureData::MAX_BYTES as u64);
        file.take(limit).read_to_end(&mut bytes).ok()?;
        bytes.shrink_to_fit();
        Some(bytes.into())
    }

    /// Returns the bytes written.
    pub(super) fn write_picture(&self, picture: &StoredPicture) -> io::Result<u64> {
        let bytes = picture.file.as_ref().map_or(&[][..], PictureData::bytes);
        let path = self.picture_folder().join(&picture.digest);
        replace(&path, |file| file.write_all(bytes))
    }

    /// Removes the pictures whose digests are not `wanted`. One that cannot be removed does no harm.
    pub(super) fn keep_pictures(&self, wanted: &BTreeSet<&str>) {
        let folder = self.picture_folder();
        for file in fs::read_dir(&folder).into_iter().flatten().flatten() {
            if !file
                .file_name()
                .to_str()
                .is_some_and(|it| wanted.contains(it))
            {
                let _ = fs::remove_file(file.path());
            }
        }
        if wanted.is_empty() {
            let _ = fs::remove_dir(folder);
        }
    }

    fn set_aside(&self, part: FilePart) -> io::Result<PathBuf> {
        let mut names = (1..1000).map(|number| self.0.with_extension(format!("unusable-{number}")));
        let free = names.find(|name| !name.exists());
        let free = free.ok_or(ErrorKind::AlreadyExists)?;
        fs::rename(self.path_of(part), &free)?;
        if part == FilePart::Commands && self.picture_folder().exists() {
            let mut beside = free.clone().into_os_string();
            beside.push(".pictures");
            fs::rename(self.picture_folder(), beside)?;
        }
        Ok(free)
    }
}

/// Reads a file of any version. Returns its records, and why any others cannot be used.
fn read(
    path: &Path,
    find_picture: impl Fn(&str) -> Option<PictureData>,
) -> io::Result<(Snapshot, Vec<String>)> {
    fn parse<T: DeserializeOwned>(mut file: &File) -> io::Result<T> {
        file.rewind()?;
        Ok(serde_json::from_reader(BufReader::new(file))?)
    }
    let file = File::open(path)?;
    match parse::<AnyVersion>(&file)?.version {
        1 => Ok((parse::<Version1>(&file)?.memory.into(), Vec::new())),
        VERSION => {
            let mut state = parse::<Version2<Snapshot>>(&file)?.state;
            let faults = state.complete(find_picture);
            Ok((state, faults))
        }
        version => Err(io::Error::other(format!(
            "it is of version {version}, and this tilesign reads up to version {VERSION}"
        ))),
    }
}

/// Returns the bytes written. Whenever the power fails, the old file or the new one is whole.
fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<u64> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let temporary = path.with_extension("new");
    let mut file = BufWriter::new(File::create(&temporary)?);
    write(&mut file)?;
    let mut file = file.into_inner()?;
    file.sync_all()?;
    fs::rename(temporary, path)?;
    File::open(folder)?.sync_all()?;
    file.stream_position()
}
