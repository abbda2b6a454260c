//! Produces the bytes that change the terminal from one screen to the next.

use std::io;

use crossterm::queue;
use crossterm::terminal::{Clear, ClearType};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::{Buffer, Cell};

/// Moving the cursor takes about eight bytes, so it is cheaper to write a shorter gap again.
const MOVE_BYTES: usize = 7;

/// Remembers what the terminal shows.
#[derive(Debug, Default)]
pub(super) struct Painter {
    shown: Buffer,
}

impl Painter {
    /// Makes the next frame a whole one.
    pub(super) fn invalidate(&mut self) {
        self.shown = Buffer::default();
    }

    /// Empty if nothing changed.
    pub(super) fn paint(&mut self, screen: Buffer) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if self.shown.area != screen.area {
            queue!(bytes, Clear(ClearType::All))?;
            self.shown = Buffer::empty(screen.area);
        }
        let changes = bridge_gaps(&screen, self.shown.diff(&screen));
        if !changes.is_empty() {
            CrosstermBackend::new(&mut bytes).draw(changes.into_iter())?;
        }
        self.shown = screen;
        Ok(bytes)
    }
}

type Change<'a> = (u16, u16, &'a Cell);

fn bridge_gaps<'a>(screen: &'a Buffer, changes: Vec<Change<'a>>) -> Vec<Change<'a>> {
    let is_narrow = |cell: &Cell| unicode_width::UnicodeWidthStr::width(cell.symbol()) == 1;
    let mut bridged: Vec<Change> = Vec::with_capacity(changes.len());
    for (x, y, cell) in changes {
        if let Some(&(last_x, last_y, last)) = bridged.last()
            && last_y == y
            && is_narrow(last)
        {
            let gap = (last_x + 1..x).map(|x| (x, y, &screen[(x, y)]));
            let cost = gap.clone().try_fold(0, |cost, (_, _, cell)| {
                let plain = is_narrow(cell) && cell.style() == last.style();
                Some(cost + cell.symbol().len()).filter(|&cost| plain && cost <= MOVE_BYTES)
            });
            if cost.is_some() {
                bridged.extend(gap);
            }
        }
        bridged.push((x, y, cell));
    }
    bridged
}
