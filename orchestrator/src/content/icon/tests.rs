use std::collections::{HashMap, HashSet};

use super::*;

/// The icon as text, in the letters of the palette.
fn picture(name: &str, height: i32) -> Vec<String> {
    let IconLayers { size, layers } = Icon::named(name).unwrap().layers(height).unwrap();
    let letter_at = |x, y| {
        let layer = layers.iter().find(|(_, glyph)| {
            (glyph.rects.iter()).any(|rect| {
                (rect.x..rect.x + rect.width).contains(&x)
                    && (rect.y..rect.y + rect.height).contains(&y)
            })
        });
        let entry = layer.and_then(|(color, _)| PALETTE.iter().find(|(_, each)| each == color));
        entry.map_or('.', |&(letter, _)| letter)
    };
    (0..size)
        .map(|y| (0..size).map(|x| letter_at(x, y)).collect())
        .collect()
}

#[test]
fn every_icon_is_a_square_of_palette_letters_at_8_and_16_rows() {
    assert!(Icon::names().count() >= 60);
    let is_known = |cell| cell == '.' || PALETTE.iter().any(|&(letter, _)| letter == cell);
    for (name, drawings) in DRAWINGS.iter() {
        let heights: Vec<_> = drawings.iter().map(|each| each.rows.len()).collect();
        assert_eq!(heights, [8, 16], "{name}");
        for Drawing { rows, .. } in drawings {
            assert!(rows.iter().all(|row| row.len() == rows.len()), "{name}");
            assert!(rows.concat().chars().all(is_known), "{name}");
        }
    }
}

#[test]
fn every_icon_has_a_shape_of_its_own_on_a_one_colour_board() {
    let mut colors = PALETTE.iter().filter_map(|(_, color)| *color);
    assert!(colors.all(|color| color.level() == 0xFF));

    let mut shapes = HashMap::new();
    for (name, height) in Icon::names().flat_map(|name| [(name, 8), (name, 16)]) {
        let shape = picture(name, height).concat().replace(|c| c != '.', "#");
        assert_eq!(shapes.insert(shape, name), None, "{name} at {height}");
    }
}

#[test]
fn plain_pixels_take_the_colour_of_the_text_and_others_their_own() {
    let expected = [
        "..bbb...", ".bbbbb..", "bbbbbbb.", "...#....", "...#....", "...#....", ".#.#....",
        "..#.....",
    ];
    assert_eq!(picture("umbrella", 8), expected);
    let layers = Icon::named("umbrella").unwrap().layers(8).unwrap().layers;
    let colors: Vec<_> = layers.iter().map(|(color, _)| *color).collect();
    assert_eq!(colors, [None, Some(Pixel::rgb(0, 0x60, 0xFF))]);
}

#[test]
fn the_size_is_the_largest_that_fits() {
    let size = |height| Some(Icon::named("sun")?.layers(height)?.size);
    for height in [i32::MIN, -1, 0, 7] {
        assert_eq!(size(height), None, "{height}");
    }
    for (height, expected) in [(8, 8), (15, 8), (16, 16), (31, 16), (32, 32), (50, 48)] {
        assert_eq!(size(height), Some(expected), "{height}");
    }
    assert_eq!(size(i32::MAX), Some(32752));

    let doubled = picture("rain", 16).into_iter().flat_map(|row| {
        let row: String = row.chars().flat_map(|cell| [cell; 2]).collect();
        [row.clone(), row]
    });
    assert_eq!(picture("rain", 32), doubled.collect::<Vec<_>>());
}

#[test]
fn every_emoji_has_one_icon_and_letters_have_none() {
    let mut seen = HashSet::new();
    for (name, all) in EMOJI {
        let icon = Icon::named(name).unwrap();
        for emoji in all.chars() {
            assert!(seen.insert(emoji), "{emoji}");
            assert_eq!(Icon::for_emoji(emoji), Some(icon), "{emoji}");
        }
    }
    assert_eq!(Icon::for_emoji('❤'), Icon::named("heart"));
    for other in ['A', '→', '國', '🦀', '\u{FE0F}'] {
        assert_eq!(Icon::for_emoji(other), None, "{other}");
    }
}

#[test]
fn a_misspelt_name_has_a_closest_one() {
    assert_eq!(Icon::named("rian"), None);
    assert_eq!(Icon::closest_name("rian"), Some("rain"));
    assert_eq!(Icon::closest_name("arrow_left"), Some("arrow-left"));
    assert_eq!(Icon::closest_name("zebra"), None);
}
