//! Where the control socket is, for the sign that listens on it and the commands that connect to
//! it.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::remote::socket::{BindError, Client, ClientError, Listener};

use crate::failure::{Failure, Outcome};
use crate::hidden_effect::ExpectedEffect;
use crate::settings::{Settings, path_from};

const SOCKET_NAME: &str = "tilesign.sock";
const SERVICE_DIRECTORY: &str = "/run/tilesign";
const LONG_PATH_HINT: &str =
    "a socket's path may have at most 107 bytes: give --socket a shorter one";

/// Takes the socket that the settings name, or else this user's own.
pub(crate) async fn listen(settings: &Settings) -> Outcome<(Listener, PathBuf)> {
    let path = match settings.socket() {
        Some(path) => path.to_owned(),
        None => own_directory()?.join(SOCKET_NAME),
    };
    let error = match Listener::bind(&path).await {
        Ok(listener) => return Ok((listener, path)),
        Err(error) => error,
    };
    let hint = match &error {
        BindError::InUse => {
            "watch it with `tilesign dashboard`, stop it, or give this one its own --socket"
        }
        BindError::NotASocket => "give --socket another path",
        BindError::Io(error) if error.kind() == ErrorKind::InvalidInput => LONG_PATH_HINT,
        BindError::Io(_) => {
            "give --socket a path in a directory that exists and that you may write to"
        }
    };
    let message = format!("cannot listen on {}: {error}", path.display());
    Err(Failure::new(message, hint))
}

/// A connection to a running sign.
pub(crate) struct SignClient {
    pub client: Client,
    pub path: PathBuf,
}

impl SignClient {
    /// Connects to the socket that the settings name, or else to the first sign in a usual place.
    pub(crate) async fn find(settings: &Settings) -> Outcome<Self> {
        let paths = settings
            .socket()
            .map_or_else(default_paths, |path| vec![path.into()]);
        for path in paths.iter().cloned() {
            match Client::connect(&path).await {
                Ok(client) => return Ok(Self { client, path }),
                Err(error) if is_not_listening(&error) => {}
                Err(error) => return Err(cannot_connect(&path, &error)),
            }
        }
        let paths: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        Err(Failure::new(
            format!("no sign is running at {}", paths.join(" or ")),
            "start one with `tilesign run LAYOUT` or `tilesign demo`, or name its --socket",
        ))
    }

    /// Explains why a request failed.
    pub(crate) fn failure(&self, error: ClientError) -> Failure {
        let hint = match error {
            ClientError::Refused(reason) => return Failure::explained(reason),
            ClientError::HungUp => "see in its log whether it has stopped, and try again",
            ClientError::Silent => "see whether its process is suspended or the machine overloaded",
            ClientError::Garbled => "check the path, and restart the sign if tilesign was upgraded",
        };
        Failure::new(format!("{}: {error}", self.path.display()), hint)
    }
}

/// Sends one command to the running sign, and warns if its effect is hidden.
pub(crate) async fn send_command(command: Command, settings: &Settings) -> Outcome {
    let mut sign = SignClient::find(settings).await?;
    let effect = ExpectedEffect::of(&command);
    let result = sign.client.command(command).await;
    result.map_err(|error| sign.failure(error))?;
    if let Some(effect) = effect {
        effect.warn_if_hidden(&mut sign.client).await;
    }
    Ok(())
}

fn is_not_listening(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::NotFound | ErrorKind::ConnectionRefused
    )
}

fn cannot_connect(path: &Path, error: &io::Error) -> Failure {
    let hint = match error.kind() {
        ErrorKind::PermissionDenied => {
            "only its owner and group may: join the group that `ls -l` shows for it \
             (sudo usermod -aG GROUP $USER), then log in again"
        }
        ErrorKind::InvalidInput => LONG_PATH_HINT,
        _ => "check the path, and try again",
    };
    Failure::new(
        format!("cannot connect to {}: {error}", path.display()),
        hint,
    )
}

/// The user's own sign is tried before the system's. `/run/user` is listed for cron jobs and the
/// like, which run without `XDG_RUNTIME_DIR`.
fn default_paths() -> Vec<PathBuf> {
    let login = PathBuf::from(format!("/run/user/{}", user_id()));
    let mut directories = Vec::new();
    for directory in runtime_directory()
        .into_iter()
        .chain([fallback_directory(), login])
    {
        if is_private(&directory) && !directories.contains(&directory) {
            directories.push(directory);
        }
    }
    directories.push(SERVICE_DIRECTORY.into());
    directories
        .iter()
        .map(|directory| directory.join(SOCKET_NAME))
        .collect()
}

fn own_directory() -> Outcome<PathBuf> {
    if let Some(directory) = runtime_directory() {
        return Ok(directory);
    }
    let directory = fallback_directory();
    let reason = match DirBuilder::new().mode(0o700).create(&directory) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => error.to_string(),
        _ if is_private(&directory) => return Ok(directory),
        _ => "it is not a directory that only you can write to".into(),
    };
    Err(Failure::new(
        format!(
            "cannot keep the control socket in {}: {reason}",
            directory.display()
        ),
        "remove it, set XDG_RUNTIME_DIR, or name a --socket",
    ))
}

/// After `su`, the variable may still name the first user's directory.
fn runtime_directory() -> Option<PathBuf> {
    path_from("XDG_RUNTIME_DIR")
        .filter(|directory| directory.is_absolute() && is_private(directory))
}

fn fallback_directory() -> PathBuf {
    std::env::temp_dir().join(format!("tilesign-{}", user_id()))
}

/// Whether nobody else can have put a socket there.
fn is_private(directory: &Path) -> bool {
    fs::symlink_metadata(directory)
        .is_ok_and(|found| found.is_dir() && found.uid() == user_id() && found.mode() & 0o022 == 0)
}

fn user_id() -> u32 {
    rustix::process::geteuid().as_raw()
}
