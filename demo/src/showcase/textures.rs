//! Noise, and pictures painted by a function.

/// sRGB pixels from a colour and an alpha for each point, with both coordinates from 0 to 1.
pub fn paint((width, height): (u32, u32), color: impl Fn(f32, f32) -> [f32; 4]) -> Vec<u8> {
    let mut pixels = Vec::with_capacity((width * height * 4) as usize);
    for y in 0..height {
        for x in 0..width {
            let channels = color((x as f32 + 0.5) / width as f32, (y as f32 + 0.5) / height as f32);
            pixels.extend(channels.map(|channel| (channel * 255.0 + 0.5) as u8));
        }
    }
    pixels
}

/// Layers of value noise from 0 to 1, which repeat at 1. The coarsest has `cells` across and down.
pub fn noise(x: f32, y: f32, cells: [u32; 2], layers: u32) -> f32 {
    let (mut sum, mut total, mut weight) = (0.0, 0.0, 1.0);
    for layer in 0..layers {
        let (columns, rows) = (cells[0] << layer, cells[1] << layer);
        let (x, y) = (x * columns as f32, y * rows as f32);
        let corner = |right, down| hash((x as u32 + right) % columns, (y as u32 + down) % rows + layer * 977);
        let (across, down) = (ramp(0.0, 1.0, x.fract()), ramp(0.0, 1.0, y.fract()));
        sum += weight * mix(mix(corner(0, 0), corner(1, 0), across), mix(corner(0, 1), corner(1, 1), across), down);
        total += weight;
        weight *= 0.55;
    }
    sum / total
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub fn ramp(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

pub fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// A fixed number from 0 to 1 for each pair.
pub fn hash(x: u32, y: u32) -> f32 {
    let mut bits = x.wrapping_mul(0x9e37_79b1) ^ y.wrapping_add(1).wrapping_mul(0x85eb_ca77);
    bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    bits = (bits ^ bits >> 13).wrapping_mul(0x297a_2d39);
    (bits >> 8) as f32 / (1 << 24) as f32
}
