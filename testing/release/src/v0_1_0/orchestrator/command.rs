//! `tilesign_orchestrator::command`

use std::fmt::{Debug, Display};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tilesign_orchestrator::command::{Command, KeptLine, Pattern, Setting};
use tilesign_orchestrator::content::{Cue, Period};
use tilesign_orchestrator::units::Brightness;

use crate::checks::AutoTraits;

open_enum! { Command {
    Show(Cue), Set { setting: Setting, tile: Option<String> },
    Sleep { keep: Option<KeptLine>, tile: Option<String> }, Wake { tile: Option<String> },
    Pattern { pattern: Option<Pattern>, duration: Option<Period> },
} }
implements! { Command: Clone + Debug + DeserializeOwned + PartialEq + Serialize + AutoTraits }

closed_enum! { KeptLine { Row(u8), Column(u8) } }
implements! { KeptLine: Copy + Debug + DeserializeOwned + Eq + Serialize + AutoTraits }

open_enum! { Pattern { Identify, All, Checker, Rows, Columns, Colors } }
implements! { Pattern: Copy + Debug + DeserializeOwned + Eq + Serialize + AutoTraits }
const _: [Pattern; 6] = Pattern::ALL;
const_fn! { Pattern::name: fn(Pattern) -> &'static str }
const_fn! { Pattern::purpose: fn(Pattern) -> &'static str }

open_enum! { Setting {
    ScanUs(u16), BlinkMs(u16), Sync(bool), Brightness(Brightness), Scan(bool), Adc(bool),
} }
implements! { Setting: Copy + Debug + DeserializeOwned + Display + Eq + Serialize + AutoTraits }
