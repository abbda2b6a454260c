//! A compositor on a small canvas, with a font simple enough to draw expectations in.

use std::fs;
use std::io::Cursor;
use std::sync::Arc;
use std::time::Duration;

use image::{ImageFormat, RgbaImage};
use serde_json::{Value, json};
use tilesign_orchestrator::canvas::{Canvas, Depth, Point, Rect, Size};
use tilesign_orchestrator::content::{
    Compositor, ContentError, Cue, PictureData, Programme, SceneSpec, Surface, TimeOrigin,
};
use tilesign_orchestrator::layout::{Layout, LayoutError};
use tilesign_orchestrator::time::Moment;

/// Two rows high. `L` is `#.` over `##`, `I` is one column, and a space is one more blank one.
pub(crate) const TINY_BDF: &str = "STARTFONT 2.1\nFONTBOUNDINGBOX 2 2 0 0\nCHARS 3\n\
    STARTCHAR L\nENCODING 76\nDWIDTH 3 0\nBBX 2 2 0 0\nBITMAP\n80\nC0\nENDCHAR\n\
    STARTCHAR I\nENCODING 73\nDWIDTH 2 0\nBBX 1 2 0 0\nBITMAP\n80\n80\nENDCHAR\n\
    STARTCHAR space\nENCODING 32\nDWIDTH 1 0\nBBX 0 0 0 0\nBITMAP\nENDCHAR\nENDFONT\n";

const WALL: &str = "\n[bus.main]\ndevice = '/dev/i2c-1'\n\
    [[grid]]\nboard = 'xmega-16x8'\nbus = 'main'\ncolumns = 2\nrows = 1\nfirst_address = 0x10\n";

/// Loads `content`, followed by a 32x8 wall, from a folder that holds `files` and `tiny.bdf`.
pub(crate) fn load(content: &str, files: &[(&str, &[u8])]) -> Result<Layout, LayoutError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("tiny.bdf", TINY_BDF.as_bytes())].iter().chain(files) {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    Layout::parse(
        &format!("{content}{WALL}"),
        &folder.path().join("sign.toml"),
    )
}

pub(crate) fn programme(content: &str) -> Programme {
    let settings = "\n[fonts]\ntiny = 'tiny.bdf'\n[clock]\ntime_zone = 'Europe/Berlin'\n";
    load(&format!("{content}{settings}"), &[])
        .unwrap()
        .programme
}

pub(crate) fn surface(width: u16, height: u16, depth: Depth) -> Arc<Surface> {
    let size = Size::new(width, height);
    Arc::new(Surface::new(
        size,
        vec![(Rect::new(Point::default(), size), depth)],
    ))
}

pub(crate) fn ms(milliseconds: u64) -> Moment {
    Moment::default() + Duration::from_millis(milliseconds)
}

/// The start, with the wall clock reading `timestamp`.
pub(crate) fn wall(timestamp: &str) -> Moment {
    let since_epoch = timestamp.parse::<jiff::Timestamp>().unwrap().as_duration();
    Moment {
        uptime: Duration::ZERO,
        wall: since_epoch.unsigned_abs(),
    }
}

pub(crate) fn encode(image: &RgbaImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let image = image::DynamicImage::from(image.clone());
    match format {
        ImageFormat::Jpeg => image.to_rgb8().write_to(&mut file, format).unwrap(),
        _ => image.write_to(&mut file, format).unwrap(),
    }
    file.into_inner()
}

pub(crate) fn spec(keys: Value) -> SceneSpec {
    serde_json::from_value(keys).unwrap()
}

pub(crate) struct TestSign {
    pub compositor: Compositor,
    pub programme: Programme,
    pub surface: Arc<Surface>,
}

impl TestSign {
    pub(crate) fn on(surface: Arc<Surface>, programme: Programme, time_origin: TimeOrigin) -> Self {
        let compositor = Compositor::new(programme.clone(), surface.clone(), time_origin);
        Self {
            compositor,
            programme,
            surface,
        }
    }

    /// Plays the scenes in `content` on three-level LEDs.
    pub(crate) fn playing(width: u16, height: u16, content: &str) -> Self {
        let surface = surface(width, height, Depth::ThreeLevels);
        Self::on(surface, programme(content), TimeOrigin::Start(ms(0)))
    }

    /// Shows one scene as a message.
    pub(crate) fn showing(width: u16, height: u16, scene: SceneSpec) -> Self {
        let mut sign = Self::playing(width, height, "");
        sign.apply(Cue::message(scene), ms(0)).unwrap();
        sign
    }

    pub(crate) fn apply(&mut self, cue: Cue, since: Moment) -> Result<(), ContentError> {
        let prepared = self.programme.prepare(cue, &self.surface)?;
        self.compositor.apply(prepared, since)
    }

    /// Applies a cue as it would arrive over the network.
    pub(crate) fn cue(&mut self, cue: Value, since: Moment) {
        self.apply(serde_json::from_value(cue).unwrap(), since)
            .unwrap();
    }

    /// Shows a picture file as a message, with the scene's other `keys`.
    pub(crate) fn show(&mut self, file: Vec<u8>, mut keys: Value) {
        keys["image"] = json!(PictureData::from(file));
        self.cue(json!({"message": {"scene": keys}}), ms(0));
    }

    pub(crate) fn set(&mut self, name: &str, value: &str, since: Moment) {
        self.cue(json!({"value": {"name": name, "value": value}}), since);
    }

    /// What the LEDs show.
    pub(crate) fn canvas(&mut self, at: Moment) -> Canvas {
        let mut canvas = Canvas::new(self.surface.size());
        self.compositor.render(at, &mut canvas);
        self.surface.reduce(&mut canvas);
        canvas
    }

    /// The LEDs in ASCII, with a space between rows.
    pub(crate) fn picture(&mut self, at: Moment) -> String {
        self.canvas(at).to_ascii().trim_end().replace('\n', " ")
    }
}

/// The picture of `text`, taken literally, on a 160x8 sign.
pub(crate) fn plain(text: &str) -> String {
    TestSign::showing(160, 8, spec(json!({"text": text, "literal": true}))).picture(ms(0))
}

/// What lies between the dark columns of `canvas`, from the left, each cut to the rows that it lights.
pub(crate) fn shapes(canvas: &Canvas) -> Vec<String> {
    let picture = canvas.to_ascii();
    let is_lit = |x: usize| picture.lines().any(|row| row.as_bytes()[x] != b'.');
    let columns: Vec<_> = (0..canvas.size().width.into())
        .filter(|&x| is_lit(x))
        .collect();
    let cut_out = |columns: &[usize]| {
        let rows: Vec<_> = (picture
            .lines()
            .map(|row| &row[columns[0]..][..columns.len()]))
        .collect();
        let is_lit = |row: &&str| row.contains(|led| led != '.');
        rows[rows.iter().position(is_lit).unwrap()..=rows.iter().rposition(is_lit).unwrap()]
            .join(" ")
    };
    columns
        .chunk_by(|left, right| left + 1 == *right)
        .map(cut_out)
        .collect()
}
