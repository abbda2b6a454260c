//! Seeded nonsense, which may be refused but must never bring the sign down.

use fastrand::Rng;
use image::{ImageFormat, Rgba, RgbaImage};
use serde_json::json;
use tilesign_orchestrator::canvas::{Canvas, Depth};
use tilesign_orchestrator::content::{Cue, SceneSpec, TimeOrigin};

use crate::pictures::gif;
use crate::sign::{TINY_BDF, TestSign, encode, load, ms, programme, spec, surface};

fn pick<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
}

pub(crate) fn damage(rng: &mut Rng, file: &[u8], bytes: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..file.len());
        match rng.u8(..10) {
            0 => file.truncate(at + 1),
            1..4 => file.insert(at, *rng.choice(bytes).unwrap()),
            _ => file[at] = *rng.choice(bytes).unwrap(),
        }
    }
    file
}

#[test]
fn any_text_is_shown_and_depends_on_the_time_alone() {
    let fragments = "[ ] [[ ]] { } {{ }} / [/] [red] [dim] | : % %H %9999d {time: {countdown: {v} v \n \r \u{301} 東 word - \u{202E} [font=4x6@3] [icon:rain] של بلا ปิ่ क्षि \u{200D} \u{2067} ❤";
    let (mut rng, programme) = (Rng::with_seed(1), programme(""));
    for _ in 0..400 {
        let text: String = (0..rng.usize(..24))
            .map(|_| match rng.u8(..10) {
                0 => rng.char(..).to_string(),
                1 => rng.char(..'\u{3100}').to_string(),
                2 => " ".to_owned(),
                _ => pick(&mut rng, fragments).to_owned(),
            })
            .collect();
        let scene = spec(json!({
            "text": text,
            "wrap": rng.bool(),
            "countdown": "12:00",
            "scroll": pick(&mut rng, "auto none left right up down"),
            "align": pick(&mut rng, "left center right"),
            "transition": pick(&mut rng, "cut wipe wipe-down slide slide-up"),
        }));
        let surface = surface(rng.u16(..40), rng.u16(..34), Depth::Grey);
        let mut sign = TestSign::on(surface, programme.clone(), TimeOrigin::Epoch);
        sign.apply(Cue::message(scene), ms(0)).unwrap();
        sign.set("v", &text, ms(0));
        let at = ms(rng.u64(..1000));
        let first = sign.canvas(at);
        sign.canvas(ms(rng.u64(..)));
        assert_eq!(sign.canvas(at), first, "{text:?}");
    }
}

#[test]
fn a_damaged_font_is_refused_or_drawn() {
    let mut rng = Rng::with_seed(2);
    let outcomes: Vec<Option<Canvas>> = (0..400)
        .map(|_| {
            let font = damage(&mut rng, TINY_BDF.as_bytes(), b"0189-F \n\xC3\xFF");
            let content = "scene = [{ text = 'LI x', font = 'own.bdf@3' }]";
            let programme = load(content, &[("own.bdf", &font)]).ok()?.programme;
            Some(
                TestSign::on(surface(32, 8, Depth::Mono), programme, TimeOrigin::Epoch)
                    .canvas(ms(900)),
            )
        })
        .collect();
    assert!(outcomes.iter().any(Option::is_some) && outcomes.contains(&None));
}

#[test]
fn a_damaged_picture_is_refused_or_drawn() {
    let mut rng = Rng::with_seed(3);
    let image = RgbaImage::from_fn(7, 5, |_, _| Rgba([(); 4].map(|()| rng.u8(..))));
    let stills = [
        ImageFormat::Png,
        ImageFormat::Jpeg,
        ImageFormat::Bmp,
        ImageFormat::WebP,
        ImageFormat::Pnm,
    ]
    .map(|format| encode(&image, format));
    let mut sign = TestSign::playing(9, 4, "");
    for file in stills
        .into_iter()
        .chain([gif(4, 2, &[(0, 1, 5), (3, 2, 5)])])
        .chain([
            include_bytes!("files/moving.png").to_vec(),
            include_bytes!("files/moving.webp").to_vec(),
        ])
    {
        let mut refused = 0;
        for _ in 0..150 {
            let scene = SceneSpec {
                image: Some(damage(&mut rng, &file, &[0, 1, 2, 8, 0x80, 0xFF]).into()),
                ..spec(json!({"fit": pick(&mut rng, "fit fill center"), "dither": rng.bool()}))
            };
            refused += usize::from(sign.apply(Cue::message(scene), ms(0)).is_err());
            sign.canvas(ms(rng.u64(..1000)));
        }
        assert!((1..150).contains(&refused), "{refused}");
    }
}
