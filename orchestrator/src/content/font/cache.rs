//! Unpacked glyphs, for every face together, so that one budget bounds their memory.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;

use super::glyph::{Glyph, GlyphRect};

/// Room for every common ideograph at 16 rows. After this much is added, what no text holds is
/// let go.
const MAX_BYTES: usize = 16 << 20;

/// What an entry takes besides its rectangles.
const ENTRY_BYTES: usize = 160;

/// Identifies a glyph.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct GlyphKey {
    pub face: FaceKey,
    pub code: GlyphCode,
}

/// Identifies a face: its kind of design, which one of that kind, its size and its scale.
pub(super) type FaceKey = (u8, usize, i16, i16);

/// Tells a font file from every other that the process has loaded. Its address would not, since
/// the next file may be given the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FileId(pub usize);

impl Default for FileId {
    fn default() -> Self {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum GlyphCode {
    Letter(char),
    /// The number of a glyph in an outline font.
    Id(u32),
    Icon(&'static str),
}

#[derive(Default)]
struct GlyphCache {
    /// None where the face has no such glyph.
    glyphs: HashMap<GlyphKey, Option<Arc<Glyph>>>,
    added_bytes: usize,
}

static CACHE: LazyLock<Mutex<GlyphCache>> = LazyLock::new(Mutex::default);

pub(super) fn get_or_unpack(
    key: GlyphKey,
    unpack: impl FnOnce() -> Option<Glyph>,
) -> Option<Arc<Glyph>> {
    if let Some(known) = CACHE.lock().glyphs.get(&key) {
        return known.clone();
    }
    // Unpacked with the lock free, since a clock in another zone may be waiting for it.
    let glyph = unpack().map(|mut glyph| {
        glyph.rects.shrink_to_fit();
        Arc::new(glyph)
    });
    let mut cache = CACHE.lock();
    if cache.added_bytes > MAX_BYTES {
        let is_held = |glyph: &Arc<Glyph>| Arc::strong_count(glyph) > 1;
        (cache.glyphs).retain(|_, glyph| glyph.as_ref().is_some_and(is_held));
        cache.added_bytes = 0;
    }
    let rects = glyph.as_ref().map_or(0, |glyph| glyph.rects.len());
    cache.added_bytes += ENTRY_BYTES + rects * size_of::<GlyphRect>();
    cache.glyphs.insert(key, glyph.clone());
    glyph
}
