//! What a layout plays.

use std::path::PathBuf;
use std::sync::Arc;

use flate2::Crc;
use jiff::Timestamp;
use jiff::tz::{TimeZone, TimeZoneDatabase};

use super::message::Message;
use super::player::Player;
use super::schedule::{ScheduleRule, Scheduled};
use crate::canvas::{Point, Rect, Size};
use crate::content::check::{check_covered, check_placed};
use crate::content::cue::{Cue, MessageSpec};
use crate::content::data::{ValueData, check_value, is_word};
use crate::content::error::{ContentError, excerpt};
use crate::content::font::FontLibrary;
use crate::content::limit::{Limit, LimitUnit};
use crate::content::scene::Scene;
use crate::content::spec::{ElementSpec, Period, TimeWindow};
use crate::content::surface::Surface;
use crate::content::text::fonts_in_tags;
use crate::content::timeline::wall_second;
use crate::content::warning::ContentWarning;
use crate::time::Moment;

const SCENES: Limit = Limit {
    what: "the layout",
    max: 1000,
    unit: LimitUnit::Other("scenes"),
    remedy: "put what changes in values",
};

const PICTURES: Limit = Limit {
    what: "the memory taken by the layout's images",
    max: 48 << 20,
    unit: LimitUnit::Bytes,
    remedy: "use fewer or shorter animations",
};

/// What a sign plays when nobody tells it otherwise. Clones share their contents.
#[derive(Clone, Debug)]
pub struct Programme(Arc<ProgrammeBuilder>);

/// A cue whose pictures are decoded and whose text is typeset, so that applying it is quick.
#[derive(Clone, Debug)]
pub struct PreparedCue(pub(crate) PreparedAction);

#[derive(Clone, Debug)]
pub(crate) enum PreparedAction {
    Playlist,
    Message(Box<Message>),
    Dismiss(String),
    Value {
        name: String,
        data: Option<ValueData>,
        expires: Option<Period>,
    },
}

impl PreparedAction {
    fn value(
        name: String,
        data: Option<ValueData>,
        expires: Option<Period>,
    ) -> Result<Self, ContentError> {
        check_value(&name, data.as_ref())?;
        Ok(Self::Value {
            name,
            data,
            expires,
        })
    }
}

/// A part of the canvas with a playlist of its own.
#[derive(Debug, Default)]
struct Zone {
    /// Its name and place; none for the whole canvas.
    part: Option<(String, Rect)>,
    scenes: Vec<Arc<Scene>>,
}

impl Zone {
    fn area(&self, canvas: Size) -> Rect {
        (self.part.as_ref()).map_or(Rect::new(Point::default(), canvas), |(_, area)| *area)
    }
}

/// A scene's zone, and its place in that zone's playlist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SceneId(usize, usize);

/// A programme as the layout reader builds it. Fonts and zones come before the scenes that name them.
#[derive(Debug)]
pub(crate) struct ProgrammeBuilder {
    /// From the bottom up, beginning with the whole canvas.
    zones: Vec<Zone>,
    fonts: FontLibrary,
    rules: Vec<ScheduleRule>,
    time_zone: TimeZone,
    files: Vec<PathBuf>,
    /// Of all that has been added.
    checksum: Crc,
}

impl Default for ProgrammeBuilder {
    fn default() -> Self {
        Self {
            zones: vec![Zone::default()],
            fonts: FontLibrary::default(),
            rules: Vec::new(),
            time_zone: TimeZone::try_system().unwrap_or(TimeZone::UTC),
            files: Vec::new(),
            checksum: Crc::new(),
        }
    }
}

fn find_time_zone(database: &TimeZoneDatabase, name: &str) -> Result<TimeZone, ContentError> {
    let found = database.get(name).ok().filter(|zone| !zone.is_unknown());
    found.ok_or_else(|| ContentError::UnknownTimeZone(excerpt(name)))
}

impl ProgrammeBuilder {
    pub(crate) fn set_time_zone(&mut self, name: &str) -> Result<(), ContentError> {
        self.time_zone = find_time_zone(jiff::tz::db(), name)?;
        Ok(())
    }

    pub(crate) fn add_zone(&mut self, name: &str, area: Rect) {
        self.checksum.update(format!("{name}{area:?}").as_bytes());
        self.zones.push(Zone {
            part: Some((name.to_owned(), area)),
            scenes: Vec::new(),
        });
    }

    /// The name of the face in a scene's `font`, without its size.
    pub(crate) fn face_name(font: &str) -> &str {
        FontLibrary::split_size(font).0
    }

    /// The file to load for a scene's `font`, if that is a path and is not loaded yet.
    pub(crate) fn font_to_load<'a>(&self, font: &'a str) -> Option<&'a str> {
        FontLibrary::path_in(font).filter(|path| !self.fonts.has(path))
    }

    /// The fonts that the tags in a scene's text name.
    pub(crate) fn fonts_in(text: &str) -> impl Iterator<Item = &str> {
        fonts_in_tags(text)
    }

    pub(crate) fn add_font(&mut self, name: &str, file: Vec<u8>) -> Result<(), ContentError> {
        self.checksum.update(&file);
        self.fonts.add(name, file)
    }

    pub(crate) fn add_rule(&mut self, rule: ScheduleRule) {
        self.checksum.update(format!("{rule:?}").as_bytes());
        self.rules.push(rule);
    }

    pub(crate) fn add_file(&mut self, path: PathBuf) {
        if !self.files.contains(&path) {
            self.files.push(path);
        }
    }

    pub(crate) fn add_scene(
        &mut self,
        spec: ElementSpec,
        when: Vec<TimeWindow>,
        surface: &Surface,
    ) -> Result<SceneId, ContentError> {
        SCENES.check(self.scenes().count() + 1)?;
        self.checksum.update(format!("{spec:?}{when:?}").as_bytes());
        (self.checksum).update(spec.image.as_ref().map_or(&[], |file| file.bytes()));
        let (zone, scene) = self.read_scene(spec, surface, jiff::tz::db())?;
        PICTURES.check(
            self.scenes()
                .chain([&scene])
                .map(Scene::picture_bytes)
                .sum(),
        )?;
        (self.zones[zone].scenes).push(Arc::new(Scene { when, ..scene }));
        Ok(SceneId(zone, self.zones[zone].scenes.len() - 1))
    }

    /// What cannot come out as meant in the scenes that have been added.
    pub(crate) fn warnings(
        &self,
        surface: &Surface,
        now: Timestamp,
    ) -> Vec<(SceneId, ContentWarning)> {
        let mut warnings = Vec::new();
        for (number, zone) in self.zones.iter().enumerate() {
            let area = zone.area(surface.size());
            let plays_always = |zone: &&Zone| zone.scenes.iter().any(|it| it.when.is_empty());
            let above = self.zones[number + 1..].iter().filter(plays_always);
            let above: Vec<_> = above.map(|zone| zone.area(surface.size())).collect();
            let covered = check_covered(area, &above, surface);
            for (index, scene) in zone.scenes.iter().enumerate() {
                // A scene that is alone stays on show.
                let turn = scene.spec.duration.filter(|_| zone.scenes.len() > 1);
                let found = check_placed(scene, area, surface, turn, now).into_iter();
                warnings.extend(
                    found
                        .chain(covered.clone())
                        .map(|it| (SceneId(number, index), it)),
                );
            }
        }
        warnings
    }

    /// A sign with no scenes shows the program's name, so that its owner sees that it works.
    pub(crate) fn finish(mut self) -> Programme {
        if self.scenes().next().is_none() {
            // Plain text needs no size, and cannot be refused.
            let nowhere = Surface::new(Size::default(), Vec::new());
            let _ = self.add_scene(ElementSpec::text("tilesign"), Vec::new(), &nowhere);
        }
        Programme(Arc::new(self))
    }

    fn scenes(&self) -> impl Iterator<Item = &Scene> {
        (self.zones.iter()).flat_map(|zone| zone.scenes.iter().map(Arc::as_ref))
    }

    fn find_zone(&self, name: Option<&str>) -> Result<usize, ContentError> {
        let names = || (self.zones.iter()).map(|zone| zone.part.as_ref().map(|part| &*part.0));
        names().position(|known| known == name).ok_or_else(|| {
            let known: Vec<_> = names().flatten().map(excerpt).collect();
            ContentError::UnknownZone {
                name: excerpt(name.unwrap_or_default()),
                known: if known.is_empty() {
                    "none".to_owned()
                } else {
                    known.join(", ")
                },
            }
        })
    }

    /// Returns the index of the scene's zone, and the scene.
    fn read_scene(
        &self,
        spec: ElementSpec,
        surface: &Surface,
        time_zones: &TimeZoneDatabase,
    ) -> Result<(usize, Scene), ContentError> {
        let zone = self.find_zone(spec.zone.as_deref())?;
        let time_zone = match &spec.time_zone {
            Some(name) => find_time_zone(time_zones, name)?,
            None => self.time_zone.clone(),
        };
        let area = self.zones[zone].area(surface.size());
        Ok((
            zone,
            Scene::new(spec, area, surface, &self.fonts, time_zone)?,
        ))
    }
}

impl Default for Programme {
    fn default() -> Self {
        ProgrammeBuilder::default().finish()
    }
}

impl Programme {
    /// Checks a cue, and does the decoding and typesetting that the render thread has no time for.
    pub fn prepare(&self, cue: Cue, surface: &Surface) -> Result<PreparedCue, ContentError> {
        Ok(PreparedCue(match cue {
            Cue::Playlist => PreparedAction::Playlist,
            Cue::Message { .. } => return self.prepare(cue.into_post(), surface),
            Cue::Post(spec) => {
                PreparedAction::Message(Box::new(self.prepare_message(&spec, surface)?))
            }
            Cue::Dismiss { id } => PreparedAction::Dismiss(id),
            Cue::Value {
                name,
                value,
                expires,
            } => PreparedAction::value(name, value.as_deref().map(ValueData::from), expires)?,
            Cue::JsonValue {
                name,
                json,
                expires,
            } => PreparedAction::value(name, Some(ValueData::json(json.into())?), expires)?,
        }))
    }

    pub(crate) fn prepare_message(
        &self,
        spec: &MessageSpec,
        surface: &Surface,
    ) -> Result<Message, ContentError> {
        if let Some(id) = spec.id.as_deref().filter(|id| !is_word(id)) {
            return Err(ContentError::BadMessageId(excerpt(id)));
        }
        if spec.repeat.is_some() && spec.duration.or(spec.scene.duration).is_some() {
            return Err(ContentError::DurationAndRepeat);
        }
        // The compiled-in time zones, since the system's are files and no cue may open one.
        let time_zones = TimeZoneDatabase::bundled();
        let (zone, scene) = (self.0).read_scene(spec.scene.clone(), surface, &time_zones)?;
        let area = self.0.zones[zone].area(surface.size());
        Ok(Message::new(spec, scene, area, surface))
    }

    /// Prepares a message that was accepted under another layout, without the zone or the font that
    /// this one lacks.
    pub(crate) fn prepare_accepted(
        &self,
        mut spec: MessageSpec,
        surface: &Surface,
    ) -> Result<Message, ContentError> {
        loop {
            let lacking = match self.prepare_message(&spec, surface) {
                Err(error @ ContentError::UnknownZone { .. }) => {
                    spec.scene.zone.take().ok_or(error)
                }
                Err(error @ ContentError::UnknownFont { .. }) => {
                    spec.scene.font.take().ok_or(error)
                }
                outcome => return outcome,
            };
            lacking?;
        }
    }

    /// Differs between programmes whose scenes, zones, fonts, schedules or time zones differ.
    pub(crate) fn checksum(&self) -> u32 {
        let mut checksum = Crc::new();
        checksum.update(self.0.time_zone.iana_name().unwrap_or_default().as_bytes());
        checksum.combine(&self.0.checksum);
        checksum.sum()
    }

    /// The pictures and fonts that the layout named.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// The zone of its clocks and schedules.
    pub fn time_zone(&self) -> &TimeZone {
        &self.0.time_zone
    }

    /// Where the zone of that name is; the whole canvas if there is none.
    pub(crate) fn area_of(&self, zone: Option<&str>, canvas: Size) -> Rect {
        self.0.zones[self.0.find_zone(zone).unwrap_or(0)].area(canvas)
    }

    /// One for each zone that has scenes, from the bottom up.
    pub(in crate::content) fn players(&self, surface: &Surface) -> Vec<Player> {
        let zones = self.0.zones.iter().filter(|zone| !zone.scenes.is_empty());
        (zones.map(|zone| Player::new(&zone.scenes, zone.area(surface.size()), surface))).collect()
    }

    pub(crate) fn scheduled(&self, at: Moment) -> Scheduled {
        Scheduled::by(&self.0.rules, self.0.time_zone.to_datetime(wall_second(at)))
    }
}
