//! A frame as its file has it, before it is sized for the sign.

use image::metadata::Orientation;
use image::{DynamicImage, GenericImageView};

use crate::content::timeline::Nanos;

/// Red, green, blue and alpha.
pub(super) type Rgba = [u8; 4];

/// A picture's size as it is stored, and how to turn it the right way up.
#[derive(Clone, Copy, Debug)]
pub(super) struct StoredShape {
    pub width: u32,
    pub height: u32,
    pub orientation: Orientation,
}

impl StoredShape {
    pub(super) fn area(self) -> usize {
        (self.width as usize).saturating_mul(self.height as usize)
    }

    /// Whether the stored rows are the upright picture's columns.
    pub(super) fn is_on_its_side(self) -> bool {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        matches!(
            self.orientation,
            Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH
        )
    }

    pub(super) fn upright_size(self) -> (u32, u32) {
        if self.is_on_its_side() {
            (self.height, self.width)
        } else {
            (self.width, self.height)
        }
    }

    /// Where a point of the upright picture is stored. Turning the coordinates spares a second copy
    /// of a photograph.
    pub(super) fn stored_point(self, x: u32, y: u32) -> (u32, u32) {
        let (width, height) = self.upright_size();
        let (from_right, from_bottom) = (width - 1 - x, height - 1 - y);
        match self.orientation {
            Orientation::NoTransforms => (x, y),
            Orientation::FlipHorizontal => (from_right, y),
            Orientation::FlipVertical => (x, from_bottom),
            Orientation::Rotate180 => (from_right, from_bottom),
            Orientation::Rotate90 => (y, from_right),
            Orientation::Rotate270 => (from_bottom, x),
            Orientation::Rotate90FlipH => (y, x),
            Orientation::Rotate270FlipH => (from_bottom, from_right),
        }
    }
}

/// Which of the stored pixels a decoder has kept.
pub(super) enum KeptPixels {
    All,
    /// The mean of each square with this side.
    BlockMeans(u32),
    /// Those where these columns and rows cross. Both are in order.
    Crossings {
        columns: Vec<u32>,
        rows: Vec<u32>,
    },
}

/// One whole frame, read the right way up.
pub(super) struct DecodedFrame {
    pub shape: StoredShape,
    pub kept: KeptPixels,
    pub image: DynamicImage,
    /// How long it shows, in an animation.
    pub delay: Nanos,
}

impl DecodedFrame {
    pub(super) fn size(&self) -> (u32, u32) {
        self.shape.upright_size()
    }

    pub(super) fn get(&self, x: u32, y: u32) -> Rgba {
        let (x, y) = self.shape.stored_point(x, y);
        let index = |kept: &[u32], line| {
            let index = kept.binary_search(&line).unwrap_or_default();
            u32::try_from(index).unwrap_or_default()
        };
        let (x, y) = match &self.kept {
            KeptPixels::All => (x, y),
            KeptPixels::BlockMeans(side) => (x / side, y / side),
            KeptPixels::Crossings { columns, rows } => (index(columns, x), index(rows, y)),
        };
        self.image.get_pixel(x, y).0
    }
}
