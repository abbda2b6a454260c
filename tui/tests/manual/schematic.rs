//! The symbols of a circuit diagram, as SVG. Text is written as it is, so it must not hold markup.

/// A point in pixels, from the top left of the section.
pub(crate) type Point = (i32, i32);

/// Which part of a text lies at its point.
#[derive(Clone, Copy)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Default)]
pub(crate) struct Schematic {
    elements: Vec<String>,
    height: i32,
}

impl Schematic {
    /// Adds a titled section below the others.
    pub(crate) fn section(&mut self, title: &str, height: i32, draw: fn(&mut Self)) {
        let top = self.height + 50;
        self.elements.extend([
            format!(r#"<g transform="translate(20 {top})">"#),
            format!(r#"<text y="-16" font-size="18" font-weight="bold">{title}</text>"#),
        ]);
        draw(self);
        self.elements.push("</g>".into());
        self.height = top + height;
    }

    pub(crate) fn text(&mut self, (x, y): Point, align: Align, text: &str) {
        let anchor = match align {
            Align::Left => "start",
            Align::Centre => "middle",
            Align::Right => "end",
        };
        self.elements.push(format!(
            r#"<text x="{x}" y="{y}" dy="5" text-anchor="{anchor}">{text}</text>"#
        ));
    }

    /// Lines of text, each below the last.
    pub(crate) fn lines(&mut self, (x, y): Point, align: Align, lines: &[&str]) {
        for (row, line) in (0..).zip(lines) {
            self.text((x, y + 19 * row), align, line);
        }
    }

    pub(crate) fn part(&mut self, (x, y): Point, (width, height): (i32, i32)) {
        self.elements.push(format!(
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="4" fill="whitesmoke" stroke="black"/>"#
        ));
    }

    pub(crate) fn wire(&mut self, colour: &str, (x1, y1): Point, (x2, y2): Point) {
        self.elements.push(format!(
            r#"<path d="M{x1} {y1}L{x2} {y2}" stroke="{colour}" stroke-width="2.5"/>"#
        ));
    }

    /// A vertical wire that is joined to another wire at `joint`.
    pub(crate) fn branch(&mut self, colour: &str, joint: Point, end_y: i32) {
        self.wire(colour, joint, (joint.0, end_y));
        self.dot(colour, joint, 5);
    }

    pub(crate) fn dot(&mut self, colour: &str, (x, y): Point, radius: i32) {
        self.elements.push(format!(
            r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}"/>"#
        ));
    }

    /// A numbered pin of a header.
    pub(crate) fn pin(&mut self, colour: &str, (x, y): Point, number: i32) {
        self.dot(colour, (x, y), 13);
        self.elements.push(format!(
            r#"<text x="{x}" y="{y}" dy="5" text-anchor="middle" fill="white">{number}</text>"#
        ));
    }

    pub(crate) fn into_svg(self, width: i32) -> String {
        let (height, elements) = (self.height, self.elements.join("\n"));
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="14">
<!-- Made by `cargo xtask pictures`. -->
<rect width="100%" height="100%" fill="white"/>
{elements}
</svg>
"#
        )
    }
}
