//! `tilesign value`

use std::time::Duration;

use clap::Args;
use tilesign_orchestrator::command::Command;
use tilesign_orchestrator::content::{Cue, Period};

use crate::control_socket::{SignClient, send_command};
use crate::failure::Outcome;
use crate::format::table;
use crate::output::print;
use crate::settings::Settings;

#[derive(Debug, Args)]
pub(super) struct ValueArgs {
    /// Letters, digits, '_', '-' and '.'
    #[arg(required_unless_present = "list")]
    name: Option<String>,
    /// Shown as it is written
    #[arg(
        value_name = "VALUE",
        required_unless_present_any = ["clear", "list"],
        allow_hyphen_values = true
    )]
    text: Option<String>,
    /// Read VALUE as JSON, whose parts text can name, as in {NAME.part}
    #[arg(long, requires = "text")]
    json: bool,
    /// Forget it after this long, so that old data is not shown as fresh
    #[arg(long, visible_alias = "for", value_name = "TIME")]
    expires: Option<Period>,
    /// Forget it now
    #[arg(long, conflicts_with_all = ["text", "expires"])]
    clear: bool,
    /// Print the values that are set, with their ages
    #[arg(long, conflicts_with_all = ["name", "expires", "clear"])]
    list: bool,
}

impl ValueArgs {
    pub(super) async fn execute(self, settings: &Settings) -> Outcome {
        let Some(name) = self.name else {
            return list(settings).await;
        };
        let expires = self.expires;
        let cue = match self.text {
            Some(json) if self.json => Cue::JsonValue {
                name,
                json,
                expires,
            },
            value => Cue::Value {
                name,
                value,
                expires,
            },
        };
        send_command(Command::Show(cue), settings).await
    }
}

async fn list(settings: &Settings) -> Outcome {
    let mut sign = SignClient::find(settings).await?;
    let values = sign.client.values().await;
    let values = values.map_err(|error| sign.failure(error))?;
    if values.is_empty() {
        return print("no values are set\n");
    }
    let time = |seconds: u64| Period::from(Duration::from_secs(seconds.max(1))).to_string();
    let rows = values.into_iter().map(|value| {
        let expires = value.expires_in_s.map(time).unwrap_or_default();
        let host = value.host.unwrap_or_default();
        [value.name, time(value.age_s), expires, host, value.summary]
    });
    print(&table(
        ["NAME", ">AGE", ">EXPIRES IN", "HOST", "VALUE"],
        rows,
    ))
}
