//! The costliest inputs that are within the manual's limits.

#![expect(clippy::unnecessary_wraps, reason = "all cases have one signature")]

use anyhow::Result;
use serde_json::{Value, json};
use tilesign_orchestrator::content::PictureData;

use super::files::{gif, jpeg, padded, png, webp};

const MEGAPIXEL: usize = 1_000_000;
/// The shape of the zone `main`, in which 819 frames are a quarter of what a layout may hold.
const SMALL_GIF: (u16, u16) = (16, 5);
const QUARTER_FRAMES: usize = 819;

/// What a sign is given.
#[derive(Default)]
pub(super) struct Workload {
    /// Added to the layout.
    pub scenes: String,
    /// Each file's name, its first contents, and those that replace them.
    pub files: Vec<(String, Vec<u8>, Vec<u8>)>,
    /// Each list of commands has a connection of its own, and all are sent at once.
    pub socket: Vec<Vec<Value>>,
    /// Topics below the sign's, with their payloads.
    pub published: Vec<(&'static str, Vec<u8>)>,
    /// The same, left on the broker before the sign starts.
    pub retained: Vec<(&'static str, Vec<u8>)>,
}

/// Builds a workload at some tenths of its full size.
type Build = fn(&mut Workload, usize) -> Result<()>;

pub(super) const CASES: [(&str, Build); 9] = [
    (
        "A progressive JPEG of 50 megapixels, by socket and MQTT at once",
        progressive_jpegs,
    ),
    (
        "A JPEG and a PNG of 50 megapixels in 16 MiB files, by socket and MQTT at once",
        large_files,
    ),
    (
        "A WebP of 19 megapixels and a GIF of 4, by socket and MQTT at once",
        large_decoders,
    ),
    (
        "Four dithered GIFs that fill a layout, all replaced",
        reloaded_gifs,
    ),
    (
        "64 waiting messages whose animations fill their memory",
        waiting_messages,
    ),
    ("A 16 KiB value in 990 scenes", value_in_scenes),
    ("A message of 42,000 ideographs and a clock", long_message),
    ("A retained value of 25 MiB", retained_value),
    ("All of these together", together),
];

fn message(scene: Value, priority: usize, seconds: usize) -> Value {
    let mut message = json!({"priority": priority, "duration": seconds});
    message["scene"] = scene;
    message["scene"]["zone"] = "main".into();
    json!({"show": {"message": message}})
}

fn picture(file: Vec<u8>) -> Value {
    message(json!({"image": PictureData::from(file)}), 200, 600)
}

impl Workload {
    /// Each is decoded for itself, because their lengths differ.
    fn send_both_ways(&mut self, file: Vec<u8>) {
        let longer = padded(file.clone(), file.len() + 1);
        self.socket.push(vec![picture(file)]);
        (self.published).push(("command", picture(longer).to_string().into_bytes()));
    }
}

fn progressive_jpegs(load: &mut Workload, tenths: usize) -> Result<()> {
    load.send_both_ways(jpeg(5 * MEGAPIXEL * tenths, true)?);
    Ok(())
}

fn large_files(load: &mut Workload, tenths: usize) -> Result<()> {
    let pixels = 5 * MEGAPIXEL * tenths;
    for file in [jpeg(pixels, false)?, png(pixels)?] {
        load.send_both_ways(padded(file, (PictureData::MAX_BYTES - 1) / 10 * tenths));
    }
    Ok(())
}

fn large_decoders(load: &mut Workload, tenths: usize) -> Result<()> {
    load.send_both_ways(webp(19 * MEGAPIXEL / 10 * tenths)?);
    load.send_both_ways(gif((2000, u16::try_from(200 * tenths)?), 3, 255));
    Ok(())
}

fn reloaded_gifs(load: &mut Workload, tenths: usize) -> Result<()> {
    for number in 0..4 {
        let name = format!("{number}.gif");
        load.scenes += &[
            "[[scene]]\nzone = 'main'\ndither = true\nimage = '",
            &name,
            "'\n",
        ]
        .concat();
        let file = |grey: u8| gif(SMALL_GIF, QUARTER_FRAMES * tenths / 10, grey + number);
        load.files.push((name, file(100), file(150)));
    }
    Ok(())
}

/// Each is stronger and shorter than the one before, so that all could still be seen.
fn waiting_messages(load: &mut Workload, tenths: usize) -> Result<()> {
    let waiting = (0..u8::try_from(64 * tenths / 10)?).map(|number| {
        let file = gif(SMALL_GIF, QUARTER_FRAMES / 16, 100 + number);
        let scene = json!({"image": PictureData::from(file), "dither": true});
        message(scene, number.into(), 10_000 - 100 * usize::from(number))
    });
    load.socket.push(waiting.collect());
    Ok(())
}

fn ideographs(count: usize) -> String {
    ('\u{4E00}'..='\u{9FA5}').cycle().take(count).collect()
}

fn value_in_scenes(load: &mut Workload, tenths: usize) -> Result<()> {
    load.scenes += &"[[scene]]\nzone = 'main'\ntext = '{news}'\n".repeat(99 * tenths);
    let value = |letter: &str| json!({"name": "news", "value": letter.repeat(16 << 10)});
    let set = |letter| json!({"show": {"value": value(letter)}});
    load.socket.push(["a", "b", "c"].map(set).into());
    Ok(())
}

fn long_message(load: &mut Workload, tenths: usize) -> Result<()> {
    let text = ideographs(4200 * tenths) + "{time:%T}";
    load.socket
        .push(vec![message(json!({"text": text}), 255, 60)]);
    Ok(())
}

fn retained_value(load: &mut Workload, tenths: usize) -> Result<()> {
    load.retained
        .push(("value/big", vec![b'a'; (25 << 20) / 10 * tenths]));
    Ok(())
}

fn together(load: &mut Workload, tenths: usize) -> Result<()> {
    let others = &CASES[..CASES.len() - 1];
    others.iter().try_for_each(|(_, build)| build(load, tenths))
}
