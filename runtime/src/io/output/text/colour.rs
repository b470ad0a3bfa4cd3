//! What a terminal can show, and the escape sequences that style text there.

/// The width of a chart in a pipe or a file.
const USUAL_WIDTH: usize = 80;

pub const BOLD: &str = "1";
/// Black on pale yellow, which reads the same in a dark window and a light one.
pub const HIGHLIGHT: &str = "38;5;16;48;5;222";

#[derive(Clone, Copy, Default)]
pub struct Screen {
    /// Present on a terminal that tells its width.
    pub window: Option<usize>,
    pub has_colour: bool,
}

impl Screen {
    pub fn width(self) -> usize {
        self.window.unwrap_or(USUAL_WIDTH)
    }

    pub fn styled(self, style: &str, text: &str) -> String {
        if self.has_colour && !text.is_empty() {
            format!("\x1b[{style}m{text}\x1b[0m")
        } else {
            text.to_owned()
        }
    }
}

/// The style of text in a colour that is given as `0xRRGGBB`.
pub fn ink(colour: u32) -> String {
    format!("38;5;{}", nearest(colour, 1.0))
}

/// The style of readable text on a colour, at a strength from 0, which is white, to 1.
pub fn tint(colour: u32, strength: f64) -> String {
    format!("38;5;{};48;5;{}", if strength > 0.75 { 231 } else { 16 }, nearest(colour, strength))
}

/// The nearest in the cube of 216 colours that nearly every terminal has.
fn nearest(colour: u32, strength: f64) -> u32 {
    let level = |shift: u32| {
        let value = 255.0 - f64::from(255 - (colour >> shift & 255)) * strength;
        if value < 48.0 { 0 } else { (((value - 35.0) / 40.0) as u32).clamp(1, 5) }
    };
    16 + 36 * level(16) + 6 * level(8) + level(0)
}
