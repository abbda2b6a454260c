//! `tilesign fonts`

use std::fs::{self, File};
use std::io::{self, Read, Write};

use clap::{Args, value_parser};
use tilesign_orchestrator::canvas::{Canvas, Pixel, Point};
use tilesign_orchestrator::content::Specimen;

use crate::failure::{Failure, Outcome};
use crate::format::printable;
use crate::output::print;

const SAMPLE: &str = "Wm 12:45 £3.50";
/// The heights at which the default font is shown.
const LADDER_ROWS: [u16; 7] = [5, 7, 8, 10, 12, 16, 24];
const DEFAULT_COLUMNS: u16 = 80;

#[derive(Debug, Args)]
pub(super) struct FontsArgs {
    /// A built-in font or a file, such as 6x10, 5x8@2 or Brand.ttf@24 [default: all the built-in ones]
    #[arg(value_name = "FONT")]
    fonts: Vec<String>,
    /// What to write, which may have tags
    #[arg(long, default_value = SAMPLE)]
    text: String,
    /// The height of the line; may be given again [default: several, or the font's own]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=256))]
    rows: Vec<u16>,
    /// Print the icons instead
    #[arg(long, conflicts_with_all = ["fonts", "text"])]
    icons: bool,
}

impl FontsArgs {
    pub(super) fn execute(self) -> Outcome {
        let mut builtin = Specimen::font_names();
        let default = builtin.next().unwrap_or_default();
        if self.icons {
            for name in Specimen::icon_names() {
                let tag = format!("[icon:{name}]");
                self.print_each(&tag, default, &tag, &[8])?;
            }
        } else if self.fonts.is_empty() {
            self.print_each(default, default, &self.text, &LADDER_ROWS)?;
            for font in builtin {
                self.print_each(font, font, &self.text, &[])?;
            }
        }
        for font in &self.fonts {
            let usual: &[u16] = if font == default { &LADDER_ROWS } else { &[] };
            self.print_each(font, font, &self.text, usual)?;
        }
        Ok(())
    }

    /// Prints a specimen at each height that was asked for, or else at each `usual` one.
    fn print_each(&self, title: &str, font: &str, text: &str, usual: &[u16]) -> Outcome {
        let file = Specimen::font_path(font).map(read_font).transpose()?;
        let heights = if self.rows.is_empty() {
            usual
        } else {
            &self.rows
        };
        let own_height = heights.is_empty().then_some(None);
        for rows in heights.iter().copied().map(Some).chain(own_height) {
            let specimen = Specimen::new(font, file.clone(), text, rows);
            let Specimen {
                canvas, warnings, ..
            } = specimen.map_err(Failure::explained)?;
            let size = canvas.size();
            let title = printable(title);
            print(&format!(
                "{title}: {} rows, {} columns\n",
                size.height, size.width
            ))?;
            print(&strips(&canvas, terminal_columns()))?;
            for (message, help) in warnings {
                let _ = writeln!(io::stderr(), "warning: {message}\nhint: {help}");
            }
        }
        Ok(())
    }
}

fn read_font(path: &str) -> Outcome<Vec<u8>> {
    let read = || {
        // Asked first, because opening a pipe would wait for a writer.
        let found = fs::metadata(path)?;
        if !found.is_file() || found.len() > Specimen::MAX_FONT_BYTES as u64 {
            return Err(io::Error::other(
                "it is not an ordinary file of at most 16 MiB",
            ));
        }
        let mut bytes = Vec::new();
        File::open(path)?.read_to_end(&mut bytes).map(|_| bytes)
    };
    read().map_err(|error| {
        let help = "give the path of a TTF, OTF, BDF or PCF file";
        Failure::new(format!("cannot read {path}: {error}"), help)
    })
}

fn terminal_columns() -> u16 {
    let size = rustix::termios::tcgetwinsize(io::stdout()).ok();
    (size.map(|size| size.ws_col).filter(|&columns| columns > 0)).unwrap_or(DEFAULT_COLUMNS)
}

/// Two rows of LEDs to a line of text, in strips of at most `columns` that end between letters.
fn strips(canvas: &Canvas, columns: u16) -> String {
    let size = canvas.size();
    let is_lit = |x, y| y < size.height && canvas.get(Point::new(x, y)) != Pixel::BLACK;
    let is_gap = |&x: &u16| x == size.width || (0..size.height).all(|y| !is_lit(x, y));
    let (mut text, mut left) = (String::new(), 0);
    while left < size.width {
        let limit = size.width.min(left.saturating_add(columns));
        let right = (left + 1..=limit).rfind(is_gap).unwrap_or(limit);
        for y in (0..size.height).step_by(2) {
            let block = |x| match (is_lit(x, y), is_lit(x, y + 1)) {
                (true, true) => '█',
                (true, false) => '▀',
                (false, true) => '▄',
                (false, false) => ' ',
            };
            text += (left..right).map(block).collect::<String>().trim_end();
            text.push('\n');
        }
        text.push('\n');
        left = right;
    }
    text
}
