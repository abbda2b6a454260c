//! `tilesign feed`

use std::path::PathBuf;

use clap::Args;
use serde_json::Value;
use tilesign_orchestrator::layout::Layout;

use crate::failure::Outcome;
use crate::format::table;
use crate::output::{print, print_json};
use crate::readings::{fetch_all, find_feed, read_sample};
use crate::settings::Settings;

/// How many items of each list are printed without `--all`.
const SHOWN_ITEMS: usize = 3;
const SHOWN_CHARS: usize = 80;

#[derive(Debug, Args)]
#[command(allow_missing_positional = true)]
pub(super) struct FeedArgs {
    /// The layout file [default: the `layout` setting]
    layout: Option<PathBuf>,
    /// The name of one of its feeds
    name: String,
    /// Read this file in place of the feed's source
    #[arg(long, value_name = "FILE")]
    sample: Option<PathBuf>,
    /// Print every item of each list, and long texts whole
    #[arg(long)]
    all: bool,
    /// Print the reading as JSON
    #[arg(long)]
    json: bool,
}

impl FeedArgs {
    pub(super) fn execute(self, settings: &Settings) -> Outcome {
        let layout = Layout::load(settings.layout(self.layout.clone())?)?;
        let feed = find_feed(&layout, &self.name)?;
        let reading = match &self.sample {
            Some(path) => read_sample(feed, path)?,
            None => fetch_all(&[feed], settings).remove(0)?,
        };
        if self.json {
            return print_json(&reading);
        }
        let mut rows = Vec::new();
        self.list_fields(&self.name, &reading, &mut rows);
        print(&table(["FIELD", "NOW"], rows))
    }

    fn list_fields(&self, path: &str, value: &Value, rows: &mut Vec<[String; 2]>) {
        let field = format!("{{{path}}}");
        match value {
            Value::Object(fields) if !fields.is_empty() => {
                for (key, value) in fields {
                    self.list_fields(&format!("{path}{}", step_to(key)), value, rows);
                }
            }
            Value::Array(items) if !items.is_empty() => {
                let shown = if self.all { items.len() } else { SHOWN_ITEMS };
                for (index, item) in items.iter().enumerate().take(shown) {
                    self.list_fields(&format!("{path}[{index}]"), item, rows);
                }
                if items.len() > shown {
                    let last = format!("(and so on, up to {path}[{}])", items.len() - 1);
                    rows.push([String::new(), last]);
                }
            }
            Value::String(text) => {
                let end = text.char_indices().nth(SHOWN_CHARS).filter(|_| !self.all);
                let shown = end.map_or_else(|| text.clone(), |(at, _)| format!("{}…", &text[..at]));
                rows.push([field, shown]);
            }
            other => rows.push([field, other.to_string()]),
        }
    }
}

fn step_to(key: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    if !key.is_empty() && key.chars().all(is_plain) {
        format!(".{key}")
    } else {
        format!("['{key}']")
    }
}
