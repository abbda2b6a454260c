//! Mistakes that show once a scene has a place on the sign.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;

use crate::canvas::{Pixel, Rect};
use crate::content::data::Values;
use crate::content::picture::PictureFlaw;
use crate::content::placed_scene::PlacedScene;
use crate::content::scene::Scene;
use crate::content::spec::{Color, Period, Scroll};
use crate::content::surface::Surface;
use crate::content::text::{TextWarning, Typesetting};
use crate::content::timeline::{MILLISECOND, Nanos, nanos};
use crate::content::warning::ContentWarning;

/// Twenty-five letters a second is beyond a fast reader.
const MIN_TIME_A_LETTER: Nanos = 40 * MILLISECOND;
/// The least time for which a moving letter must be in view.
const MIN_CROSSING_TIME: Nanos = 100 * MILLISECOND;

/// All of a scene's warnings, with no values set. `turn` is how long it shows, if something cuts it short.
pub(in crate::content) fn check_placed(
    scene: &Arc<Scene>,
    area: Rect,
    surface: &Surface,
    turn: Option<Period>,
    now: Timestamp,
) -> Vec<ContentWarning> {
    if surface.depths_in(area).next().is_none() {
        let help = "move the zone onto the tiles";
        return vec![ContentWarning::new("zone", "this zone has no LEDs", help)];
    }
    let placed = &mut PlacedScene::new(scene, area, surface);
    placed.refresh(now, &Values::default(), 0, Typesetting::Inline);
    let found = [
        check_picture(placed),
        check_colours(placed, area, surface),
        check_fit(placed),
        turn.and_then(|turn| check_turn(placed, turn)),
        check_speed(placed),
        check_deadline(placed, now),
    ];
    let written = placed.scene.warnings.iter().cloned();
    let of_type = placed.text_warnings().map(|warning| {
        let is_of_font = matches!(
            warning,
            TextWarning::TooTall { .. } | TextWarning::UnknownEncoding(_)
        );
        let is_of_font = is_of_font && scene.spec.font.is_some();
        let key = if is_of_font { "font" } else { "text" };
        ContentWarning::new(key, warning.to_string(), warning.help())
    });
    (written.chain(of_type).chain(found.into_iter().flatten())).collect()
}

/// Warns if the zones `above` leave none of the LEDs in `area` to be seen.
pub(in crate::content) fn check_covered(
    area: Rect,
    above: &[Rect],
    surface: &Surface,
) -> Option<ContentWarning> {
    let points = area.size.points().map(|point| point.offset_by(area.origin));
    let mut leds = points
        .filter(|&point| surface.depth_at(point).is_some())
        .peekable();
    leds.peek()?;
    leds.all(|led| above.iter().any(|zone| zone.contains(led)))
        .then(|| {
            ContentWarning::new(
                "zone",
                "this scene is never seen, because other zones cover all of its own",
                "put it in one of those zones, or make them smaller",
            )
        })
}

fn check_picture(placed: &PlacedScene) -> Option<ContentWarning> {
    let (message, help) = match placed.scene.picture.as_ref()?.flaw.as_ref()? {
        PictureFlaw::Blank => (
            "the image comes out blank: it lights no LED".into(),
            "use a brighter image, a lower \"threshold\", or \"invert\"",
        ),
        PictureFlaw::Featureless => (
            "the image comes out as a plain block: these LEDs show all its colours alike".into(),
            "give a \"threshold\" between the brightness of its parts",
        ),
        PictureFlaw::StandsStill(reason) => (
            format!("the animation stands still, because {reason}"),
            "save it again smaller, with 8 bits a channel",
        ),
    };
    Some(ContentWarning::new("image", message, help))
}

fn check_colours(placed: &PlacedScene, area: Rect, surface: &Surface) -> Option<ContentWarning> {
    let depths: Vec<_> = surface.depths_in(area).collect();
    let is_hidden = |&colour: &Pixel| {
        (depths.iter()).any(|depth| depth.reduce(colour) == depth.reduce(placed.background))
    };
    let template = placed.scene.template.as_ref()?;
    // Black among other colours is a way to leave a gap.
    let is_all_black = template.foregrounds().all(|it| it.level() == 0);
    let mut colours = (template.foregrounds()).filter(|it| is_all_black || it.level() > 0);
    let colour = Color(colours.find(is_hidden)?);
    let is_scenes =
        (placed.scene.spec.color).is_some_and(|it| it.to_string() == colour.to_string());
    Some(ContentWarning::new(
        if is_scenes { "color" } else { "text" },
        format!("text in {colour} is too dark to light these LEDs"),
        "use a brighter colour",
    ))
}

fn check_fit(placed: &PlacedScene) -> Option<ContentWarning> {
    let (content, room) = placed.extents();
    // A rule or a bar of one repeated character is meant to run off the edge.
    let text = (placed.shown_text()).filter(|text| text.chars().min() != text.chars().max())?;
    let has_several_lines = text.contains('\n') || placed.scene.spec.wrap == Some(true);
    let (moves_across, moves_down) = match placed.scroll() {
        Scroll::Left | Scroll::Right => (true, false),
        Scroll::Up | Scroll::Down => (false, true),
        _ => (false, false),
    };
    let (needed, given, unit) = if content.0 > room.0 && !moves_across {
        (content.0, room.0, "columns")
    } else if content.1 > room.1 && has_several_lines && !moves_down {
        (content.1, room.1, "rows")
    } else {
        return None;
    };
    Some(ContentWarning::new(
        "text",
        format!("the text is cut off: it needs {needed} {unit} and has {given}"),
        "shorten it, use a smaller font, or leave \"scroll\" to the sign",
    ))
}

fn check_turn(placed: &PlacedScene, turn: Period) -> Option<ContentWarning> {
    let text = placed.shown_text()?;
    let (content, _) = placed.extents();
    let time_to_enter = |pixels: i32| {
        let speed = placed.scene.spec.speed.unwrap_or_default();
        (
            speed.time_for(pixels.into()),
            "before all of the text has scrolled into view",
        )
    };
    let (needed, when) = match placed.scroll() {
        Scroll::Left | Scroll::Right => time_to_enter(content.0),
        Scroll::Up | Scroll::Down => time_to_enter(content.1),
        _ => {
            let letters = text.chars().filter(|it| !it.is_whitespace());
            (
                letters.map(|_| MIN_TIME_A_LETTER).sum(),
                "too soon to read the text",
            )
        }
    };
    let tenths = u64::try_from(needed / (100 * MILLISECOND) + 1).unwrap_or(u64::MAX);
    let enough = Period::from(Duration::from_millis(tenths.saturating_mul(100)));
    (nanos(turn.get()) < needed).then(|| {
        ContentWarning::new(
            "duration",
            format!("its turn of {turn} is too short: it ends {when}"),
            format!("give it at least {enough}"),
        )
    })
}

fn check_speed(placed: &PlacedScene) -> Option<ContentWarning> {
    let (speed, (_, room)) = (placed.scene.spec.speed?, placed.extents());
    let crossing = match placed.shown_text().and(Some(placed.scroll()))? {
        Scroll::Left | Scroll::Right => room.0,
        Scroll::Up | Scroll::Down => room.1,
        _ => return None,
    };
    (speed.time_for(crossing.into()) < MIN_CROSSING_TIME).then(|| {
        ContentWarning::new(
            "speed",
            format!("at {speed} pixels a second, the text passes too fast to read"),
            "use a lower speed; the default is 30",
        )
    })
}

fn check_deadline(placed: &PlacedScene, now: Timestamp) -> Option<ContentWarning> {
    let is_over = placed.scene.template.as_ref()?.is_stuck_at_zero(now);
    is_over.then(|| {
        ContentWarning::new(
            "countdown",
            "the countdown's time has passed, so it stays at zero",
            "give a later time, or words to show afterwards, as in {countdown|Open now}",
        )
    })
}
