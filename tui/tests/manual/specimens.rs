//! The specimens in the manual's page on fonts.

use std::fmt::Write;

/// Each specimen's name and layout.
pub(crate) fn layouts() -> [(&'static str, String); 3] {
    let small = [5, 7, 8, 10, 12, 14].map(|rows| (rows, "MOW Wembley 12:45 £3.50 gjpqy"));
    let medium = [
        (16, "Wembley 12:45 £3.50 äöß"),
        (18, "Wembley 12:45 £3.50"),
        (21, "Wembley 12:45"),
    ];
    let large = [(24, "Wembley 12:45"), (32, "Gateway 4"), (48, "£3.50 kg")];
    let languages = [
        (16, "Москва Ашық Καλημέρα"),
        (16, "פתוח 9:30 (כל יום)"),
        (16, "مرحبا بكم ١٢:٤٥"),
        (16, "ยินดีต้อนรับ เปิด 9:30"),
        (16, "警察署 ようこそ 영업중 欢迎"),
        (16, "I ❤️ NY [icon:rain] 12°C Tiếng Việt 🎂"),
        (8, "Москва Ашық Καλημέρα 東京 ようこそ I ❤️ NY"),
        (8, "Gate 4, [font=5x8]in 5x8[/] and [font=4x6]in 4x6[/]"),
    ];
    [
        ("small", layout(&[&small[..], &medium].concat())),
        ("large", layout(&large)),
        ("languages", layout(&languages)),
    ]
}

/// A wall of 256x128 with each of `lines`, a height and a text, below the last.
fn layout(lines: &[(u16, &str)]) -> String {
    let mut layout = String::new();
    for (bus, top) in (0..128).step_by(16).enumerate() {
        writeln!(layout, "[bus.b{bus}]\ndevice = '/dev/i2c-{bus}'").unwrap();
        let grid = "board = 'xmega-16x8'\ncolumns = 16\nrows = 2\nfirst_address = 0x10";
        writeln!(layout, "[[grid]]\n{grid}\nbus = 'b{bus}'\nat = [0, {top}]").unwrap();
    }
    let mut top = 0;
    for (rows, text) in lines {
        writeln!(
            layout,
            "[zone.z{top}]\nat = [0, {top}]\nsize = [256, {rows}]"
        )
        .unwrap();
        writeln!(
            layout,
            "[[scene]]\nzone = 'z{top}'\nalign = 'left'\ntext = '{text}'"
        )
        .unwrap();
        top += rows + 2;
    }
    layout
}
