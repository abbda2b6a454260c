//! Writing an image to a chip.

use std::process::Command;

use anyhow::Result;
use clap::Args;

use crate::firmware::Image;
use crate::shell;

#[derive(Args, Default)]
pub(crate) struct Options {
    /// As in `avrdude -c '?'` [default: atmelice_pdi for matrix, otherwise usbasp]
    #[arg(long)]
    #[expect(clippy::doc_markdown, reason = "this is help text")]
    programmer: Option<String>,
    /// Where the programmer is, if avrdude cannot find it
    #[arg(long)]
    port: Option<String>,
    /// Print the avrdude command instead of running it
    #[arg(long)]
    pub(crate) dry_run: bool,
    /// More for avrdude, such as `-b 19200`
    #[arg(last = true, value_name = "AVRDUDE_FLAGS")]
    more: Vec<String>,
}

pub(crate) fn write(image: &Image, options: &Options) -> Result<()> {
    let mut command = avrdude(image, options);
    println!("{}", shell::describe(&command));
    if options.dry_run {
        return Ok(());
    }
    shell::run(&mut command)
}

fn avrdude(image: &Image, options: &Options) -> Command {
    let firmware = image.firmware;
    let programmer = options.programmer.as_deref().unwrap_or(firmware.programmer);
    let mut command = Command::new("avrdude");
    command.args(["-c", programmer, "-p", firmware.part]);
    if let Some(port) = &options.port {
        command.args(["-P", port]);
    }
    command.args(firmware.avrdude_flags).args(&options.more);
    command.args(["-e", "-U"]);
    command.arg(format!("flash:w:{}:i", image.path("hex").display()));
    for (fuse, value) in firmware.fuses {
        command.arg("-U").arg(format!("{fuse}:w:{value:#04X}:m"));
    }
    command
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::firmware::named;

    #[test]
    fn the_chosen_image_is_written_with_its_fuses() {
        let image = Image::all(named("matrix").unwrap()).nth(1).unwrap();
        let options = Options {
            port: Some("usb".into()),
            ..Options::default()
        };
        assert_eq!(
            shell::describe(&avrdude(&image, &options)),
            format!(
                "avrdude -c atmelice_pdi -p x8e5 -P usb -e \
                 -U flash:w:{}/target/firmware/matrix-rows-high.hex:i \
                 -U fuse1:w:0x00:m -U fuse2:w:0xBD:m -U fuse4:w:0xFF:m -U fuse5:w:0xE9:m \
                 -U lock:w:0xBF:m",
                shell::root().display()
            )
        );
    }

    #[test]
    fn the_isp_chips_have_their_own_parts_and_fuses() {
        let options = Options {
            more: vec!["-v".into()],
            ..Options::default()
        };
        for (name, part, file, [low, high, extended]) in [
            (
                "neopixel",
                "t85",
                "neopixel-0x41-84-leds",
                ["E2", "DD", "FF"],
            ),
            ("backpack", "m328p", "backpack", ["FF", "D9", "FD"]),
        ] {
            let image = Image::all(named(name).unwrap()).last().unwrap();
            assert_eq!(
                shell::describe(&avrdude(&image, &options)),
                format!(
                    "avrdude -c usbasp -p {part} -B 8 -v -e \
                     -U flash:w:{}/target/firmware/{file}.hex:i \
                     -U lfuse:w:0x{low}:m -U hfuse:w:0x{high}:m -U efuse:w:0x{extended}:m",
                    shell::root().display()
                )
            );
        }
    }
}
