//! `tilesign identify` and `tilesign pattern`

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use tilesign_orchestrator::command::{self, Command};
use tilesign_orchestrator::content::Period;

#[derive(Debug, Args)]
pub(super) struct Identify {
    /// For how long, such as 30s [default: until `pattern off` or `show playlist`]
    #[arg(long = "for", value_name = "TIME")]
    duration: Option<Period>,
}

impl From<Identify> for Command {
    fn from(Identify { duration }: Identify) -> Self {
        let pattern = Some(command::Pattern::Identify);
        Self::Pattern { pattern, duration }
    }
}

#[derive(Debug, Args)]
pub(super) struct Pattern {
    /// The pattern, which each tile draws by itself
    #[arg(value_parser = choices(), ignore_case = true, default_value = "all")]
    name: Choice,
    #[command(flatten)]
    lasting: Identify,
}

/// None is `off`.
#[derive(Clone, Copy, Debug)]
struct Choice(Option<command::Pattern>);

fn choices() -> impl TypedValueParser<Value = Choice> {
    let patterns = command::Pattern::ALL.into_iter();
    let values = patterns.map(|it| PossibleValue::new(it.name()).help(it.purpose()));
    let off = PossibleValue::new("off").help("back to what was showing");
    PossibleValuesParser::new(values.chain([off])).map(|word| {
        let mut patterns = command::Pattern::ALL.into_iter();
        Choice(patterns.find(|it| it.name().eq_ignore_ascii_case(&word)))
    })
}

impl From<Pattern> for Command {
    fn from(Pattern { name, lasting }: Pattern) -> Self {
        Self::Pattern {
            pattern: name.0,
            duration: lasting.duration,
        }
    }
}
