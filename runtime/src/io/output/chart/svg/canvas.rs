//! A picture that is written from the top down, and the parts that every kind of chart has.
//!
//! Text and rules take the colour of the page around them. The viewer picks the font, so the width of text is an
//! estimate, and a generous one.

use std::fmt::Write;

use crate::io::output::chart::labels;
use crate::io::output::chart::scale::Scale;
use crate::io::output::text::html;

pub const LETTER: f64 = 7.2;
pub const LINE: f64 = 17.0;
const MOST_LEGEND_LINES: usize = 12;

pub struct Canvas {
    pub markup: String,
    pub width: f64,
    /// How far down it has been filled.
    pub bottom: f64,
}

/// The rectangle that the marks are drawn in.
#[derive(Clone, Copy)]
pub struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

/// The labels under an area, which slant if that lets more of them be read.
pub struct Footing {
    pub scale: Scale,
    pub is_slanted: bool,
}

impl Canvas {
    pub fn put(&mut self, markup: std::fmt::Arguments) {
        _ = self.markup.write_fmt(markup);
    }

    /// How many letters fit across it.
    pub fn letters(&self) -> usize {
        (self.width / LETTER) as usize
    }

    pub fn text(&mut self, content: &str, (x, y): (f64, f64), attributes: &str) {
        if !content.is_empty() {
            self.put(format_args!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\"{attributes}>{}</text>\n",
                escape(content)
            ));
        }
    }

    /// A line of its own, unless the text is empty.
    pub fn line_of_text(&mut self, content: &str, x: f64, attributes: &str) {
        if !content.is_empty() {
            self.bottom += LINE;
            self.text(&labels::clipped(content, self.letters() * 2 / 3), (x, self.bottom - 4.0), attributes);
        }
    }

    /// Each entry is a name, and the attributes that fill its swatch. They run on from line to line.
    pub fn legend(&mut self, title: &str, entries: &[(String, String)]) {
        let longest = (self.letters() - 6).min(40);
        let title = labels::clipped(title, longest / 2);
        self.text(&title, (0.0, self.bottom + 13.0), FAINT);
        let (mut x, mut lines) = (if title.is_empty() { 0.0 } else { length(&title) + 10.0 }, 1);
        for (index, (name, fill)) in entries.iter().enumerate() {
            let name = labels::clipped(name, longest);
            if x > 0.0 && x + 16.0 + length(&name) > self.width {
                (x, lines, self.bottom) = (0.0, lines + 1, self.bottom + LINE);
            }
            let y = self.bottom + 3.0;
            if lines > MOST_LEGEND_LINES {
                self.text(&format!("and {} more", entries.len() - index), (0.0, y + 10.0), FAINT);
                break;
            }
            self.put(format_args!(
                "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"11\" height=\"11\" rx=\"2\" {fill}/>\n"
            ));
            self.text(&name, (x + 16.0, y + 10.0), "");
            x += length(&name) + 26.0;
        }
        self.bottom += LINE + 6.0;
    }

    /// A faint rule, or a firm one for zero.
    pub fn rule(&mut self, from: (f64, f64), to: (f64, f64), is_firm: bool) {
        let opacity = if is_firm { ".55" } else { ".13" };
        let path = format_args!("M{:.1} {:.1}L{:.1} {:.1}", from.0, from.1, to.0, to.1);
        self.put(format_args!("<path d=\"{path}\" stroke=\"currentColor\" stroke-opacity=\"{opacity}\"/>\n"));
    }

    /// Labels at the left of an area. A share of 0 is at its top if `is_downward`.
    pub fn side_labels(&mut self, scale: &Scale, area: Area, is_downward: bool) {
        for tick in &scale.ticks {
            let y = area.top + area.height * if is_downward { tick.share } else { 1.0 - tick.share };
            self.text(&tick.label, (area.left - 7.0, y + 4.0), " text-anchor=\"end\"");
        }
    }

    /// Labels under an area, and the axis's title under those.
    pub fn foot_labels(&mut self, Footing { scale, is_slanted }: &Footing, area: Area, title: &str) {
        let y = area.top + area.height + LINE;
        for tick in &scale.ticks {
            let x = area.left + area.width * tick.share;
            if *is_slanted {
                let (x, y) = (x + 3.0, y - 5.0);
                self.text(
                    &tick.label,
                    (x, y),
                    &format!(" text-anchor=\"end\" transform=\"rotate(-45 {x:.1} {y:.1})\""),
                );
            } else {
                self.text(&tick.label, (x, y), MIDDLE);
                self.text(&tick.context, (x, y + 14.0), &[MIDDLE, FAINT].concat());
            }
        }
        let has_context = scale.ticks.iter().any(|tick| !tick.context.is_empty());
        self.bottom = y
            + 5.0
            + if *is_slanted {
                scale.widest_drawn() * LETTER * 0.71 - 8.0
            } else {
                14.0 * f64::from(has_context)
            };
        self.line_of_text(title, area.left + area.width / 2.0, &[MIDDLE, FAINT].concat());
    }

    /// Lays out an area from the canvas's bottom, with at least `left` beside it. `footing` is given its width.
    pub fn area(&self, left: f64, height: f64, footing: impl Fn(f64) -> Footing) -> (Area, Footing) {
        let mut area = Area { left, top: self.bottom + 8.0, width: self.width - left - 4.0, height };
        // The first and the last label may stick out, and the room that they take can change the labels.
        for attempt in 0.. {
            let found = footing(area.width);
            let (mut before, mut after) = (0.0f64, 0.0f64);
            for tick in &found.scale.ticks {
                let (x, width) = (area.left + area.width * tick.share, tick.width() as f64 * LETTER);
                before = before.max(width * if found.is_slanted { 0.71 } else { 0.5 } - x);
                after = after.max(x + if found.is_slanted { 6.0 } else { width / 2.0 } - self.width);
            }
            if before + after < 1.0 || attempt == 6 || area.width - before - after < 60.0 {
                return (area, found);
            }
            (area.left, area.width) = (area.left + before, area.width - before - after);
        }
        unreachable!("the attempts are counted")
    }
}

impl Footing {
    /// For equal bands. Names slant rather than be left out, as a reader cannot guess the missing ones.
    pub fn of_bands(count: usize, label: &dyn Fn(usize) -> String, width: f64, is_ordered: bool) -> Self {
        let scale = Scale::of_bands(count, label, width / LETTER, (width / LETTER / 3.0) as usize);
        if is_ordered || scale.ticks.len() == count {
            return Self { scale, is_slanted: false };
        }
        let step = (count as f64 * 1.1 * LINE / width).ceil() as usize;
        Self {
            scale: Scale::labelling(count, step, label, if width < 400.0 { 18 } else { 24 }),
            is_slanted: true,
        }
    }
}

pub const FAINT: &str = " opacity=\".7\"";
pub const MIDDLE: &str = " text-anchor=\"middle\"";

pub fn length(text: &str) -> f64 {
    labels::width(text) as f64 * LETTER
}

/// Control characters are spelled out already. XML also forbids the last two characters of the first plane.
pub fn escape(text: &str) -> String {
    html::escape(text).replace('\u{FFFE}', "\\u{fffe}").replace('\u{FFFF}', "\\u{ffff}")
}
