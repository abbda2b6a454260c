//! Grids against pictures of their wiring.

use proptest::prelude::*;
use tilesign_orchestrator::canvas::Size;
use tilesign_orchestrator::layout::Layout;

use crate::{BUS, accepted, grid, names, seeded};

/// The wall with a letter for each tile, `a` at 0x10, in capitals if it is upside down.
fn picture(keys: &str) -> String {
    let keys = format!("columns = 3; rows = 3; first_address = 0x10; {keys}");
    let mut rows = [[b'?'; 3]; 3];
    for tile in accepted(&[BUS, &grid(&keys)]).tiles {
        let first = match tile.orientation.rotation.degrees() {
            180 => b'A',
            _ => b'a',
        };
        let letter = first + tile.route.address().unwrap().get() - 0x10;
        rows[usize::from(tile.at.y / 8)][usize::from(tile.at.x / 16)] = letter;
    }
    rows.map(|row| String::from_utf8(row.into()).unwrap())
        .join(" ")
}

#[test]
fn orders_of_filling() {
    let turned = "serpentine = true; upside_down_returns = true";
    for (keys, wall) in [
        ("", "abc def ghi"),
        ("serpentine = true", "abc fed ghi"),
        ("start = 'top-right'", "cba fed ihg"),
        ("start = 'bottom-left'", "ghi def abc"),
        ("start = 'bottom-right'; serpentine = true", "ihg def cba"),
        ("order = 'columns'", "adg beh cfi"),
        ("order = 'columns'; serpentine = true", "afg beh cdi"),
        ("order = 'columns'; start = 'top-right'", "gda heb ifc"),
        (turned, "abc FED ghi"),
        (&format!("{turned}; rotate = 180"), "ABC fed GHI"),
        (&format!("{turned}; order = 'columns'"), "aFg bEh cDi"),
    ] {
        assert_eq!(picture(keys), wall, "{keys}");
    }
}

#[test]
fn spreading_over_channels() {
    let routes = |keys: &str| {
        let layout = accepted(&[BUS, &grid(&format!("columns = 2; rows = 2; {keys}"))]);
        names(&layout)
            .join(" ")
            .replace("main/", "")
            .replace("0x", "")
    };
    let two = "mux = { address = 0x70, channels = [5, 2] }";
    for (keys, expected) in [
        (
            format!("{two}; first_address = 0x10"),
            "70.5/10 70.5/11 70.2/10 70.2/11",
        ),
        (
            format!("{two}; addresses = [0x30, []]"),
            "70.5/30 70.5/39 70.2/30 70.2/39",
        ),
        (
            format!("{two}; addresses = [8, 9, 11, 10]"),
            "70.5/08 70.5/09 70.2/0b 70.2/0a",
        ),
        (
            format!("{two}; first_address = 0x10; tiles_per_channel = 3"),
            "70.5/10 70.5/11 70.5/12 70.2/10",
        ),
        (
            "first_address = 0x10; mux = [{ address = 0x71, channels = [0, 1, 2] }, \
             { address = 0x70, channel = 7 }]"
                .into(),
            "71.0/10 71.1/10 71.2/10 70.7/10",
        ),
    ] {
        assert_eq!(routes(&keys), expected, "{keys}");
    }
}

#[derive(Clone, Debug)]
struct Wiring {
    columns: u16,
    rows: u16,
    by_columns: bool,
    from: (&'static str, &'static str),
    /// 0 for none, 1 for serpentine, 2 for serpentine with its returns upside down.
    returns: u8,
    rotate: u16,
    gap: [u16; 2],
    at: [u16; 2],
}

impl Wiring {
    fn layout(&self) -> Layout {
        let Self {
            columns,
            rows,
            from: (side, end),
            rotate,
            gap,
            at,
            ..
        } = self;
        let order = if self.by_columns { "columns" } else { "rows" };
        let keys = format!(
            "columns = {columns}; rows = {rows}; order = '{order}'; start = '{side}-{end}'; \
             serpentine = {}; upside_down_returns = {}; rotate = {rotate}; gap = {gap:?}; \
             at = {at:?}; first_address = 0x10",
            self.returns > 0,
            self.returns > 1,
        );
        accepted(&[BUS, &grid(&keys)])
    }

    /// Each tile's address and turn, as on paper: write out the runs, then flip the sheet about.
    fn drawing(&self) -> Vec<Vec<(u8, u16)>> {
        let length = usize::from(if self.by_columns {
            self.rows
        } else {
            self.columns
        });
        let count = usize::from(self.columns * self.rows);
        let chain: Vec<_> = (0x10..)
            .take(count)
            .map(|address| (address, self.rotate))
            .collect();
        let mut sheet: Vec<_> = chain.chunks(length).map(<[_]>::to_vec).collect();
        for run in sheet
            .iter_mut()
            .skip(1)
            .step_by(2)
            .filter(|_| self.returns > 0)
        {
            run.reverse();
            for (_, turn) in run.iter_mut().filter(|_| self.returns > 1) {
                *turn = (*turn + 180) % 360;
            }
        }
        if self.by_columns {
            sheet = (0..length)
                .map(|step| sheet.iter().map(|run| run[step]).collect())
                .collect();
        }
        if self.from.0 == "bottom" {
            sheet.reverse();
        }
        for row in sheet.iter_mut().filter(|_| self.from.1 == "right") {
            row.reverse();
        }
        sheet
    }
}

prop_compose! {
    fn wirings()(
        columns in 1..9_u16,
        rows in 1..9_u16,
        by_columns: bool,
        side in prop::sample::select(&["top", "bottom"][..]),
        end in prop::sample::select(&["left", "right"][..]),
        returns in 0..3_u8,
        quarters in 0..4_u16,
        gap in [0..4_u16, 0..4_u16],
        at in [0..40_u16, 0..40_u16],
    ) -> Wiring {
        Wiring { columns, rows, by_columns, from: (side, end), returns, rotate: quarters * 90, gap, at }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_grid_matches_its_drawing(wiring in wirings()) {
        let layout = wiring.layout();
        let (width, height) = if wiring.rotate % 180 == 0 { (16, 8) } else { (8, 16) };
        let mut drawn = Vec::new();
        let mut corner = Size::default();
        for (row, y) in wiring.drawing().iter().zip((wiring.at[1]..).step_by((height + wiring.gap[1]).into())) {
            for (&(address, turn), x) in row.iter().zip((wiring.at[0]..).step_by((width + wiring.gap[0]).into())) {
                drawn.push((address, turn, x, y));
                corner = Size::new(x + width, y + height);
            }
        }
        drawn.sort_unstable();

        let read = layout.tiles.iter().map(|tile| {
            let address = tile.route.address().unwrap().get();
            (address, tile.orientation.rotation.degrees(), tile.at.x, tile.at.y)
        });
        prop_assert_eq!(read.collect::<Vec<_>>(), drawn);
        prop_assert_eq!(layout.canvas, corner);
    }

    #[test]
    fn tiles_are_refused_exactly_when_an_led_is_covered_twice(
        places in prop::collection::vec((0..70_u16, 0..70_u16, any::<bool>()), 2..6),
    ) {
        let mut source = BUS.to_owned();
        let mut leds = std::collections::HashSet::new();
        let mut disjoint = true;
        for (address, (x, y, turned)) in (0x10..).zip(places) {
            let (rotate, size) = if turned { (90, Size::new(8, 16)) } else { (0, Size::new(16, 8)) };
            source += &crate::tile(&format!("address = {address}; at = [{x}, {y}]; rotate = {rotate}"));
            disjoint &= size.points().all(|led| leds.insert((x + led.x, y + led.y)));
        }
        prop_assert_eq!(crate::parse(&source).is_ok(), disjoint);
    }
}
