//! The colours of a chart, as `0xRRGGBB`. Each can be seen on white and on near-black.

/// After the Color Universal Design palette, which stays distinct under colour blindness. Its black and its yellow
/// would each vanish on one background.
const FEW: [u32; 8] = [0x1f7fc0, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x8a63c9, 0x8c8c8c];

pub const POSITIVE: u32 = FEW[0];
pub const NEGATIVE: u32 = FEW[5];

pub fn colour(series: usize) -> u32 {
    if let Some(&colour) = FEW.get(series) {
        return colour;
    }
    // Steps of the golden angle keep neighbours far apart on the colour wheel.
    let (hue, (low, high)) = ((series * 137 + 20) % 360, [(50, 190), (110, 220), (45, 145)][series % 3]);
    let channel = |offset: usize| {
        let distance = ((hue + offset) % 360).abs_diff(180).clamp(60, 120) - 60;
        (low + (high - low) * distance / 60) as u32
    };
    channel(0) << 16 | channel(240) << 8 | channel(120)
}

/// How a heatmap shows a value: a colour, and its strength from 0 to 1. Where signs differ, zero is the palest.
pub fn shade(value: f64, (low, high): (f64, f64)) -> (u32, f64) {
    let strength = match low < 0.0 && high > 0.0 {
        true => value.abs() / high.max(-low),
        false if low == high => 0.5,
        false => (value.abs() - low.abs().min(high.abs())) / (high - low),
    };
    (if value < 0.0 { NEGATIVE } else { POSITIVE }, strength.clamp(0.0, 1.0))
}
