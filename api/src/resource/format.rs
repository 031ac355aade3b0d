//! Facts about image formats.

use ash::vk::{Format, ImageAspectFlags};

pub(crate) fn aspects(format: Format) -> ImageAspectFlags {
    match format {
        Format::D16_UNORM | Format::X8_D24_UNORM_PACK32 | Format::D32_SFLOAT => ImageAspectFlags::DEPTH,
        Format::D16_UNORM_S8_UINT | Format::D24_UNORM_S8_UINT | Format::D32_SFLOAT_S8_UINT => {
            ImageAspectFlags::DEPTH | ImageAspectFlags::STENCIL
        }
        Format::S8_UINT => ImageAspectFlags::STENCIL,
        _ => ImageAspectFlags::COLOR,
    }
}

/// Whether shaders see its colours as integers, which cannot be filtered, blended or averaged.
pub(crate) fn is_integer(format: Format) -> bool {
    // Vulkan numbers each channel layout in a run with a fixed order of numeric types.
    match format.as_raw() {
        raw @ 9..=57 => matches!((raw - 9) % 7, 4 | 5),
        raw @ 58..=69 => matches!((raw - 58) % 6, 4 | 5),
        raw @ 70..=97 => matches!((raw - 70) % 7, 4 | 5),
        raw @ 98..=121 => matches!((raw - 98) % 3, 0 | 1),
        _ => false,
    }
}

/// The bytes, width and height of a texel block as it is copied; of a depth format, its depth.
pub(crate) fn block(format: Format) -> Option<(u64, u32, u32)> {
    const ASTC_BLOCKS: [(u32, u32); 14] = [
        (4, 4),
        (5, 4),
        (5, 5),
        (6, 5),
        (6, 6),
        (8, 5),
        (8, 6),
        (8, 8),
        (10, 5),
        (10, 6),
        (10, 8),
        (10, 10),
        (12, 10),
        (12, 12),
    ];
    let texel = |bytes: i32| Some((bytes as u64, 1, 1));
    match format.as_raw() {
        1 | 9..=15 | 127 => texel(1),
        2..=8 | 16..=22 | 124 | 128 => texel(2),
        23..=36 => texel(3),
        37..=69 | 122 | 123 | 125 | 126 | 129 | 130 => texel(4),
        raw @ 70..=97 => texel(((raw - 70) / 7 + 1) * 2),
        raw @ 98..=109 => texel(((raw - 98) / 3 + 1) * 4),
        raw @ 110..=121 => texel(((raw - 110) / 3 + 1) * 8),
        131..=134 | 139 | 140 | 147..=150 | 153 | 154 => Some((8, 4, 4)),
        135..=138 | 141..=146 | 151 | 152 | 155 | 156 => Some((16, 4, 4)),
        raw @ 157..=184 => ASTC_BLOCKS.get((raw as usize - 157) / 2).map(|&(width, height)| (16, width, height)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_numbered_runs_agree_with_the_names_of_the_formats() {
        for format in (1..=121).map(Format::from_raw) {
            let name = format!("{format:?}");
            assert_eq!(is_integer(format), name.contains("INT"), "{name}");
            let channels = name.split('_').next().unwrap();
            let bits: u64 = channels.split(char::is_alphabetic).filter_map(|digits| digits.parse::<u64>().ok()).sum();
            assert_eq!(block(format), Some((bits / 8, 1, 1)), "{name}");
        }
        assert_eq!(block(Format::BC1_RGBA_SRGB_BLOCK), Some((8, 4, 4)));
        assert_eq!(block(Format::BC7_SRGB_BLOCK), Some((16, 4, 4)));
        assert_eq!(block(Format::ASTC_10X6_SRGB_BLOCK), Some((16, 10, 6)));
    }
}
