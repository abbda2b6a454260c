//! Settings of the process, as opposed to those of the sign, which its layout holds.
//!
//! Each layer overrides the one before: defaults, files, `TILESIGN_*` variables, flags.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::{Args, ValueEnum};
use config::{Config, ConfigError, Environment, File, FileFormat};
use serde::{Deserialize, Serialize};
use tilesign_orchestrator::feed::Secrets;
use tilesign_orchestrator::layout::Layout;
use tilesign_orchestrator::remote::Credentials;
use tracing::level_filters::LevelFilter;

use crate::failure::{Failure, Outcome};

const SYSTEM_FILE: &str = "/etc/tilesign/settings.toml";
const SECRET_PREFIX: &str = "TILESIGN_SECRET_";
/// No other variable is looked at, but for secrets, so a stray one does no harm.
const VARIABLES: [&str; 11] = [
    "TILESIGN_LAYOUT",
    "TILESIGN_SOCKET",
    "TILESIGN_LOG",
    "TILESIGN_HOST",
    "TILESIGN_STATE_DIR",
    "TILESIGN_UNATTENDED",
    "TILESIGN_MQTT_USERNAME",
    "TILESIGN_MQTT_PASSWORD",
    "TILESIGN_MQTT_CA_FILE",
    "TILESIGN_MQTT_CERT_FILE",
    "TILESIGN_MQTT_KEY_FILE",
];
const KEYS_HINT: &str = "the keys are layout, socket, log (off, error, warn, info, debug or trace), \
                    host, state_dir, unattended (true or false), mqtt_username, mqtt_password, \
                    mqtt_ca_file, mqtt_cert_file, mqtt_key_file and [secrets]";

/// The flags that every command takes.
#[derive(Debug, Args)]
#[command(next_help_heading = "Settings")]
pub(crate) struct SettingsArgs {
    /// The sign's control socket [default: found by itself]
    #[arg(long, global = true, value_name = "PATH")]
    socket: Option<PathBuf>,
    /// A settings file to read in place of the usual ones
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
    /// How much to log: off, error, warn, info, debug or trace [default: info]
    #[arg(long, global = true, value_name = "LEVEL")]
    #[arg(ignore_case = true, hide_possible_values = true)]
    log: Option<LogLevel>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase", try_from = "String")]
enum LogLevel {
    Off,
    Error,
    #[value(alias = "warning")]
    Warn,
    #[default]
    Info,
    Debug,
    Trace,
}

impl TryFrom<String> for LogLevel {
    type Error = String;

    fn try_from(word: String) -> Result<Self, String> {
        Self::from_str(&word, true).map_err(|_| format!("{word:?} is not a log level"))
    }
}

/// One layer of settings, or all layers merged. It has no `Debug`, because it holds a password.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    #[serde(skip_serializing_if = "Option::is_none")]
    layout: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    socket: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    log: Option<LogLevel>,
    #[serde(skip_serializing_if = "Option::is_none")]
    host: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    state_dir: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unattended: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mqtt_username: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mqtt_password: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mqtt_ca_file: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mqtt_cert_file: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mqtt_key_file: Option<PathBuf>,
    /// Read apart from the rest, so that no error can quote one.
    #[serde(default, skip_serializing, rename = "secrets")]
    secrets_table: Option<config::Value>,
    /// Those of later layers come later.
    #[serde(skip)]
    secrets: Vec<(String, String)>,
}

impl Settings {
    pub(crate) fn load(flags: SettingsArgs) -> Outcome<Self> {
        let named = flags.config.or_else(|| path_from("TILESIGN_CONFIG"));
        let mut layers = match named {
            Some(path) => vec![Self::from_file(&path, &[])?],
            None => default_files()
                // The system's file may hold secrets, so users who only send commands may be unable
                // to read it.
                .map(|path| {
                    Self::from_file(
                        &path,
                        &[
                            ErrorKind::NotFound,
                            ErrorKind::NotADirectory,
                            ErrorKind::PermissionDenied,
                        ],
                    )
                })
                .collect::<Outcome<_>>()?,
        };
        for variable in VARIABLES {
            layers.push(Self::from_variable(variable)?);
        }
        let merged = Self::merge(&layers).map_err(|error| Failure::new(error, KEYS_HINT))?;
        // Not through `config`, which cannot hold a path that is not UTF-8.
        Ok(Self {
            socket: flags.socket.or(merged.socket),
            log: flags.log.or(merged.log),
            secrets: layers.into_iter().flat_map(|layer| layer.secrets).collect(),
            ..merged
        })
    }

    /// The layout named on the command line, or else the default one.
    pub(crate) fn layout(&self, named: Option<PathBuf>) -> Outcome<PathBuf> {
        named.or_else(|| self.layout.clone()).ok_or_else(|| {
            Failure::new(
                "no layout was named",
                "name a layout file, or set TILESIGN_LAYOUT; `tilesign demo` needs none",
            )
        })
    }

    pub(crate) fn socket(&self) -> Option<&Path> {
        self.socket.as_deref()
    }

    /// The host named on the command line, or else the one in the settings. That one is ignored for
    /// a layout without hosts, so that such a layout can be tried on any machine.
    pub(crate) fn host(&self, named: Option<String>, layout: &Layout) -> Option<String> {
        named.or_else(|| self.host.clone().filter(|_| !layout.hosts().is_empty()))
    }

    /// None for a process that has no home.
    pub(crate) fn state_dir(&self) -> Option<PathBuf> {
        let of_user = path_from("XDG_STATE_HOME")
            .or_else(|| Some(path_from("HOME")?.join(".local/state")))
            .map(|directory| directory.join("tilesign"));
        // systemd names the one that it has made for the service.
        (self
            .state_dir
            .clone()
            .or_else(|| path_from("STATE_DIRECTORY")))
        .or(of_user)
    }

    pub(crate) fn is_unattended(&self) -> bool {
        self.unattended.unwrap_or_default()
    }

    pub(crate) fn credentials(&self) -> Credentials {
        let mut credentials = Credentials::default();
        credentials.username.clone_from(&self.mqtt_username);
        credentials.password.clone_from(&self.mqtt_password);
        credentials.ca_file.clone_from(&self.mqtt_ca_file);
        credentials.cert_file.clone_from(&self.mqtt_cert_file);
        credentials.key_file.clone_from(&self.mqtt_key_file);
        credentials
    }

    pub(crate) fn secrets(&self) -> Secrets {
        let variables = env::vars_os().filter_map(|(name, secret)| {
            let name = name.to_str()?.strip_prefix(SECRET_PREFIX)?.to_owned();
            Some((name, secret.into_string().ok().filter(|it| !it.is_empty())?))
        });
        let mut secrets = Secrets::default();
        for (name, secret) in self.secrets.iter().cloned().chain(variables) {
            secrets.insert(&name, &secret);
        }
        secrets
    }

    pub(crate) fn log_level(&self) -> LevelFilter {
        match self.log.unwrap_or_default() {
            LogLevel::Off => LevelFilter::OFF,
            LogLevel::Error => LevelFilter::ERROR,
            LogLevel::Warn => LevelFilter::WARN,
            LogLevel::Info => LevelFilter::INFO,
            LogLevel::Debug => LevelFilter::DEBUG,
            LogLevel::Trace => LevelFilter::TRACE,
        }
    }

    fn merge(layers: &[Self]) -> Result<Self, ConfigError> {
        let mut merged = Config::builder();
        for layer in layers {
            merged = merged.add_source(Config::try_from(layer)?);
        }
        merged.build()?.try_deserialize()
    }

    fn from_source(
        source: impl config::Source + Send + Sync + 'static,
    ) -> Result<Self, ConfigError> {
        Config::builder()
            .add_source(source)
            .build()?
            .try_deserialize()
    }

    /// A file that cannot be read for a reason in `ignored` counts as empty.
    fn from_file(path: &Path, ignored: &[ErrorKind]) -> Outcome<Self> {
        let text = match fs::read_to_string(path) {
            Ok(text) => text,
            Err(error) if ignored.contains(&error.kind()) => return Ok(Self::default()),
            Err(error) => {
                return Err(Failure::new(
                    format!("cannot read the settings in {}: {error}", path.display()),
                    "name a TOML file with --config or TILESIGN_CONFIG",
                ));
            }
        };
        let mut layer =
            Self::from_source(File::from_str(&text, FileFormat::Toml)).map_err(|error| {
                // Drop the excerpt that a syntax error has between its position and its reason.
                let error = error.to_string();
                let words: Vec<_> = error.lines().filter(|line| !line.contains(" |")).collect();
                Failure::new(
                    format!("{}: {}", path.display(), words.join(": ")),
                    KEYS_HINT,
                )
            })?;
        let secrets = layer
            .secrets_table
            .take()
            .map(config::Value::try_deserialize);
        let secrets: Option<BTreeMap<String, String>> = secrets.transpose().map_err(|_| {
            Failure::new(
                format!(
                    "{}: [secrets] takes names, each with a text",
                    path.display()
                ),
                "write each as NAME = \"...\" below [secrets]",
            )
        })?;
        layer.secrets.extend(secrets.into_iter().flatten());
        let beside_file = |relative: PathBuf| path.parent().unwrap_or(path).join(relative);
        Ok(Self {
            layout: layer.layout.map(beside_file),
            socket: layer.socket.map(beside_file),
            state_dir: layer.state_dir.map(beside_file),
            mqtt_ca_file: layer.mqtt_ca_file.map(beside_file),
            mqtt_cert_file: layer.mqtt_cert_file.map(beside_file),
            mqtt_key_file: layer.mqtt_key_file.map(beside_file),
            ..layer
        })
    }

    fn from_variable(name: &str) -> Outcome<Self> {
        let refuse = |reason: String| {
            Failure::new(
                format!("{name}: {reason}"),
                format!("change or unset it; {KEYS_HINT}"),
            )
        };
        let value = match env::var(name) {
            Ok(value) => value,
            Err(env::VarError::NotPresent) => return Ok(Self::default()),
            Err(error) => return Err(refuse(error.to_string())),
        };
        let variable = Environment::with_prefix("TILESIGN")
            .ignore_empty(true)
            .source(Some([(name.to_owned(), value)].into()));
        Self::from_source(variable).map_err(|error| refuse(error.to_string()))
    }
}

fn default_files() -> impl Iterator<Item = PathBuf> {
    let own = path_from("XDG_CONFIG_HOME").or_else(|| Some(path_from("HOME")?.join(".config")));
    let own = own.map(|directory| directory.join("tilesign/settings.toml"));
    std::iter::once(SYSTEM_FILE.into()).chain(own)
}

/// The path in a variable, unless it is unset or empty.
pub(crate) fn path_from(variable: &str) -> Option<PathBuf> {
    let value = env::var_os(variable).filter(|value| !value.is_empty());
    value.map(PathBuf::from)
}
