//! `tilesign identify` and `tilesign pattern`

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use tilesign_orchestrator::command::{self, Command};
use tilesign_orchestrator::content::Period;

#[derive(Debug, Args)]
pub(super) struct IdentifyArgs {
    /// For how long, such as 30s [default: until `pattern off` or `show playlist`]
    #[arg(long = "for", value_name = "TIME")]
    duration: Option<Period>,
}

impl From<IdentifyArgs> for Command {
    fn from(IdentifyArgs { duration }: IdentifyArgs) -> Self {
        let pattern = Some(command::Pattern::Identify);
        Self::Pattern { pattern, duration }
    }
}

#[derive(Debug, Args)]
pub(super) struct PatternArgs {
    /// The pattern, which each tile draws by itself
    #[arg(value_parser = choices(), ignore_case = true, default_value = "all")]
    name: PatternChoice,
    #[command(flatten)]
    timing: IdentifyArgs,
}

/// None is `off`.
#[derive(Clone, Copy, Debug)]
struct PatternChoice(Option<command::Pattern>);

fn choices() -> impl TypedValueParser<Value = PatternChoice> {
    let patterns = command::Pattern::ALL.into_iter();
    let values = patterns.map(|it| PossibleValue::new(it.name()).help(it.purpose()));
    let off = PossibleValue::new("off").help("back to what was showing");
    PossibleValuesParser::new(values.chain([off])).map(|word| {
        let mut patterns = command::Pattern::ALL.into_iter();
        PatternChoice(patterns.find(|it| it.name().eq_ignore_ascii_case(&word)))
    })
}

impl From<PatternArgs> for Command {
    fn from(PatternArgs { name, timing }: PatternArgs) -> Self {
        Self::Pattern {
            pattern: name.0,
            duration: timing.duration,
        }
    }
}
