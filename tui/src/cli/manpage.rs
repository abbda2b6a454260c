//! `tilesign completions` and `tilesign manpage`, both made from the command line's own help.

use std::io;

use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::failure::{Failure, Outcome};
use crate::output::print;

const FOOTER: &str = r"
.SH FILES
.TP
/etc/tilesign/settings.toml, ~/.config/tilesign/settings.toml
Settings of the process, such as the default layout. TILESIGN_* variables override them.
.TP
/etc/tilesign/sign.toml
The layout of the system's service.
.TP
/var/lib/tilesign, ~/.local/state/tilesign
What was set at run time.
.TP
/usr/share/doc/tilesign
The manual, and example layouts.
.SH SIGNALS
SIGHUP reloads the layout. SIGTERM, SIGINT and SIGQUIT stop the sign as its on_exit says.
.SH EXIT STATUS
0 for success, 1 for a failure, and 2 for a command line that cannot be read.
";

#[derive(Debug, Args)]
pub(super) struct CompletionsArgs {
    /// The shell that is to read them
    shell: Shell,
}

impl CompletionsArgs {
    pub(super) fn execute(self, mut program: Command) -> Outcome {
        let (name, mut script) = (program.get_name().to_owned(), Vec::new());
        clap_complete::generate(self.shell, &mut program, name, &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}

pub(super) fn print_manpage(program: Command) -> Outcome {
    print(&manpage(program).map_err(Failure::explained)?)
}

/// One page for all commands, where `clap_mangen` would make one for each.
fn manpage(program: Command) -> io::Result<String> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let whole = Man::new(program.clone());
    let mut page = Vec::new();
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned() + ".SH COMMANDS\n";
    for command in program.get_subcommands() {
        page += &section(command)?;
    }
    Ok(page + FOOTER.trim_start())
}

fn section(command: &Command) -> io::Result<String> {
    if command.has_subcommands() {
        return command.get_subcommands().map(section).collect();
    }
    // Those that every command takes are given once, above.
    let own = command.clone().mut_args(|argument| {
        let is_common = argument.is_global_set() || argument.get_id() == "help";
        let is_hidden = is_common || argument.is_hide_set();
        argument.hide(is_hidden)
    });
    let (man, mut roff) = (Man::new(own), Vec::new());
    man.render_description_section(&mut roff)?;
    man.render_options_section(&mut roff)?;

    let mut section = format!(".SS {}\n", command.get_bin_name().unwrap_or_default());
    for line in String::from_utf8_lossy(&roff).lines() {
        if !line.starts_with(".SH") {
            section.extend([line, "\n"]);
        }
    }
    Ok(section)
}
