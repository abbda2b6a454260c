//! Cuts pieces off a rectangle. A piece is never larger than what is left.

use ratatui::layout::{Rect, Size};

pub(super) fn cut_top(rest: &mut Rect, height: u16) -> Rect {
    let piece = Rect {
        height: height.min(rest.height),
        ..*rest
    };
    rest.y += piece.height;
    rest.height -= piece.height;
    piece
}

pub(super) fn cut_bottom(rest: &mut Rect, height: u16) -> Rect {
    let height = height.min(rest.height);
    rest.height -= height;
    Rect {
        y: rest.bottom(),
        height,
        ..*rest
    }
}

pub(super) fn cut_left(rest: &mut Rect, width: u16) -> Rect {
    let piece = Rect {
        width: width.min(rest.width),
        ..*rest
    };
    rest.x += piece.width;
    rest.width -= piece.width;
    piece
}

pub(super) fn cut_right(rest: &mut Rect, width: u16) -> Rect {
    let width = width.min(rest.width);
    rest.width -= width;
    Rect {
        x: rest.right(),
        width,
        ..*rest
    }
}

/// As much of `size` as fits, in the middle of `area`.
pub(super) fn centre(area: Rect, size: Size) -> Rect {
    let (width, height) = (size.width.min(area.width), size.height.min(area.height));
    Rect::new(
        area.x + (area.width - width) / 2,
        area.y + (area.height - height) / 2,
        width,
        height,
    )
}
