//! Reads Radiance `.hdr` pictures into half floats.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use stagger_framework::{Error, Result, Size};

const MAX_SIDE: u32 = 16384;
const MAX_PIXELS: u64 = 8192 * 4096;
/// The largest picture with no compression, and room to spare.
const MAX_FILE_BYTES: u64 = 5 * MAX_PIXELS;
const HALF_ONE: u16 = 0x3c00;

pub(super) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let metadata = std::fs::metadata(path).map_err(Error::other)?;
    if !metadata.is_file() || metadata.len() > MAX_FILE_BYTES {
        return Err(Error::other(format_args!("it is not a file of at most {MAX_FILE_BYTES} bytes")));
    }
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)).map_err(Error::other)?;
    Ok(bytes)
}

/// Memory grows a row at a time, so a header alone cannot claim it.
pub(super) fn decode(mut bytes: &[u8]) -> Result<(Size, Vec<[u16; 4]>)> {
    let size = header(&mut bytes)?;
    let (mut texels, mut row) = (Vec::new(), vec![[0; 4]; size.width as usize]);
    for y in 0..size.height {
        scanline(&mut bytes, &mut row).ok_or_else(|| Error::other(format_args!("row {y} is cut short or damaged")))?;
        texels.extend(row.iter().map(|&[r, g, b, e]| [half(r, e), half(g, e), half(b, e), HALF_ONE]));
    }
    Ok((size, texels))
}

fn header(bytes: &mut &[u8]) -> Result<Size> {
    if !bytes.starts_with(b"#?") {
        return Err(Error::other("it is not a Radiance picture, which starts with `#?`"));
    }
    let mut line = || {
        let end = bytes.iter().position(|byte| *byte == b'\n');
        let line = end.and_then(|end| bytes.split_off(..=end));
        line.map(<[u8]>::trim_ascii).ok_or_else(|| Error::other("its header is cut short"))
    };
    while let text @ [_, ..] = line()? {
        if text.strip_prefix(b"FORMAT=").is_some_and(|format| format.trim_ascii() != b"32-bit_rle_rgbe") {
            return Err(Error::other("its format is not `32-bit_rle_rgbe`"));
        }
    }
    let mut words = str::from_utf8(line()?).unwrap_or_default().split_ascii_whitespace();
    let mut side = |axis| words.next().filter(|word| *word == axis).and(words.next()?.parse::<u32>().ok());
    let (Some(height), Some(width)) = (side("-Y"), side("+X")) else {
        return Err(Error::other("its size is not given as `-Y height +X width`"));
    };
    let size = Size::new(width, height);
    if size.is_empty() || width.max(height) > MAX_SIDE || u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(Error::other(format_args!(
            "it is {size}, and a sky has 1 to {MAX_PIXELS} pixels, at most {MAX_SIDE} a side"
        )));
    }
    Ok(size)
}

fn scanline(bytes: &mut &[u8], row: &mut [[u8; 4]]) -> Option<()> {
    let &[2, 2, high @ 0..128, low] = bytes.first_chunk()? else { return flat_scanline(bytes, row) };
    if row.len() < 8 {
        return flat_scanline(bytes, row);
    }
    bytes.split_off(..4).filter(|_| usize::from(u16::from_be_bytes([high, low])) == row.len())?;
    for channel in 0..4 {
        let mut rest = &mut *row;
        while !rest.is_empty() {
            let (count, stored) = match usize::from(*bytes.split_off_first()?) {
                0 => return None,
                count @ ..=128 => (count, count),
                run => (run - 128, 1),
            };
            let values = bytes.split_off(..stored)?.iter().cycle();
            rest.split_off_mut(..count)?.iter_mut().zip(values).for_each(|(pixel, value)| pixel[channel] = *value);
        }
    }
    Some(())
}

/// Whole pixels, where `1, 1, 1, n` repeats the last one, and each further such pixel is a higher digit.
fn flat_scanline(bytes: &mut &[u8], mut row: &mut [[u8; 4]]) -> Option<()> {
    let (mut last, mut digit) = (None, 1usize);
    while !row.is_empty() {
        let count = match *bytes.split_off(..4)?.first_chunk()? {
            [1, 1, 1, count] => {
                let count = usize::from(count).checked_mul(digit)?;
                digit = digit.checked_mul(256)?;
                count
            }
            pixel => {
                (last, digit) = (Some(pixel), 1);
                1
            }
        };
        row.split_off_mut(..count)?.fill(last?);
    }
    Some(())
}

/// `mantissa * 2^(exponent - 136)` as a half float, at most the largest finite one.
fn half(mantissa: u8, exponent: u8) -> u16 {
    if mantissa == 0 {
        return 0;
    }
    let zeros = mantissa.leading_zeros();
    let significand = u16::from(mantissa) << (zeros + 3);
    match i32::from(exponent) - 114 - zeros as i32 {
        31.. => 0x7bff,
        biased @ 1.. => (biased as u16) << 10 | (significand & 0x3ff),
        biased => significand.checked_shr((1 - biased) as u32).unwrap_or(0),
    }
}
