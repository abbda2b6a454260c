//! A flag for each key that says how a scene is shown.

use clap::builder::BoolishValueParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use tilesign_orchestrator::content::{ElementKey, ElementSpec, KeySetter};

/// A scene with no text or picture yet.
#[derive(Debug, Default)]
pub(super) struct StyleArgs(pub ElementSpec);

/// None for the keys that `show` takes in its own way: the text, the picture and the duration.
fn flag(key: &ElementKey<ElementSpec>) -> Option<Arg> {
    let long: &str = key.name.replace('_', "-").leak();
    let flag = Arg::new(key.name)
        .long(long)
        .aliases(key.alias)
        .help(key.help);
    Some(match key.setter {
        KeySetter::Flag(_) => flag.action(ArgAction::SetTrue),
        KeySetter::Switch(_) => (flag.value_name("on|off"))
            .value_parser(BoolishValueParser::new())
            .hide_possible_values(true)
            .num_args(0..=1)
            .default_missing_value("on"),
        KeySetter::Word(set) => {
            (flag.value_name(key.value_name?)).value_parser(move |word: &str| {
                set(&mut ElementSpec::default(), word).map(|()| word.to_owned())
            })
        }
        _ => flag.value_name(key.value_name?),
    })
}

impl Args for StyleArgs {
    fn augment_args(command: Command) -> Command {
        let flags = ElementSpec::KEYS.iter().filter_map(flag);
        command.next_help_heading("Style").args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for StyleArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut style = Self::default();
        style.update_from_arg_matches(matches).map(|()| style)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let scene = &mut self.0;
        for key in ElementSpec::KEYS.iter().filter(|key| flag(key).is_some()) {
            let word = || matches.get_one::<String>(key.name);
            match key.setter {
                KeySetter::Flag(set) | KeySetter::Switch(set) => {
                    matches.get_one(key.name).map(|&on| set(scene, on))
                }
                KeySetter::Text(set) | KeySetter::Font(set) => {
                    word().map(|it| set(scene, it.clone()))
                }
                // The flag's parser has accepted it.
                KeySetter::Word(set) => word().and_then(|word| set(scene, word).ok()),
                _ => None,
            };
        }
        Ok(())
    }
}
