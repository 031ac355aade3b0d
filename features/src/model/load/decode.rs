//! PNG and JPEG to RGBA8. glTF has readers ignore colour profiles, gamma and orientation tags.

use std::io::Cursor;
use std::panic::catch_unwind;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

use crate::model::ImageData;
use crate::model::error::{Result, ensure, invalid};

/// Width and height, from the header alone.
pub(super) fn size(bytes: &[u8]) -> Result<(u32, u32)> {
    guarded(|| {
        if is_png(bytes)? {
            return Ok(png::Decoder::new(Cursor::new(bytes)).read_header_info().map_err(damaged)?.size());
        }
        let (width, height) = jpeg_decoder(bytes)?.dimensions().unwrap_or_default();
        Ok((width as u32, height as u32))
    })
}

/// Allocates by [`size`], which the caller has checked.
pub(super) fn pixels(bytes: &[u8]) -> Result<ImageData> {
    guarded(|| if is_png(bytes)? { decode_png(bytes) } else { decode_jpeg(bytes) })
}

/// The decoders are large and read whatever a mod supplies; a fault in one costs only the texture.
fn guarded<T>(decode: impl FnOnce() -> Result<T> + std::panic::UnwindSafe) -> Result<T> {
    catch_unwind(decode).unwrap_or_else(|_| Err(damaged("the decoder gave up")))
}

fn is_png(bytes: &[u8]) -> Result<bool> {
    ensure!(!bytes.is_empty(), "it is empty");
    let png = bytes.starts_with(b"\x89PNG");
    ensure!(png || bytes.starts_with(b"\xff\xd8"), "it is neither PNG nor JPEG");
    Ok(png)
}

fn damaged(error: impl std::fmt::Display) -> crate::model::ModelError {
    invalid(format_args!("it is damaged: {}", error.to_string().trim()))
}

fn decode_png(bytes: &[u8]) -> Result<ImageData> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (width, height) = reader.info().size();
    let mut pixels = vec![0; width as usize * height as usize * 4];
    let frame = reader.next_frame(&mut pixels).map_err(damaged)?;
    ensure!((frame.width, frame.height) == (width, height), "its first frame does not fill it");
    widen(&mut pixels, frame.color_type.samples());
    ImageData::new(width, height, pixels)
}

fn jpeg_decoder(bytes: &[u8]) -> Result<JpegDecoder<ZCursor<&[u8]>>> {
    // The loader's limits decide the size, not the decoder's.
    let options = DecoderOptions::default()
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into())
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(damaged)?;
    Ok(decoder)
}

fn decode_jpeg(bytes: &[u8]) -> Result<ImageData> {
    check_jpeg(bytes)?;
    let mut decoder = jpeg_decoder(bytes)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    let channels = decoder.output_colorspace().map_or(3, |space| space.num_components());
    let mut pixels = vec![0; width * height * 4];
    decoder.decode_into(&mut pixels[..width * height * channels]).map_err(damaged)?;
    widen(&mut pixels, channels);
    ImageData::new(width as u32, height as u32, pixels)
}

/// Refuses what the decoder would turn into wrong pixels without a word.
fn check_jpeg(jpeg: &[u8]) -> Result<()> {
    const START_OF_SCAN: u8 = 0xda;
    let mut rest = &jpeg[2..];
    // The header is stepped over by segments, since it may hold a thumbnail with markers of its own.
    while let [0xff, marker @ ..=0xfe, high, low, ..] = *rest
        && marker != START_OF_SCAN
    {
        let length = 2 + usize::from(u16::from_be_bytes([high, low]));
        let (segment, after) = rest.split_at_checked(length).unwrap_or_default();
        if let (0xc0..=0xc2, Some(channels)) = (marker, segment.get(10..))
            && let [[_, first, _], others @ ..] = channels.as_chunks().0
        {
            let finer = |&[_, rates, _]: &[u8; 3]| rates >> 4 > first >> 4 || rates & 15 > first & 15;
            ensure!(!others.iter().any(finer), "its first channel is subsampled, which is not read; save it again");
        }
        rest = after;
    }
    ensure!(rest.windows(2).rev().any(|pair| pair == [0xff, 0xd9]), "it is truncated");
    Ok(())
}

/// Spreads pixels of fewer channels, packed at the start, over the whole buffer as RGBA.
fn widen(pixels: &mut [u8], channels: usize) {
    if channels == 4 {
        return;
    }
    let (green, blue) = if channels == 3 { (1, 2) } else { (0, 0) };
    // Plain indexing, since this runs for every pixel in unoptimised builds too.
    let (mut from, mut to) = (pixels.len() / 4 * channels, pixels.len());
    while to > 0 {
        from -= channels;
        to -= 4;
        pixels[to + 3] = if channels == 2 { pixels[from + 1] } else { u8::MAX };
        pixels[to + 2] = pixels[from + blue];
        pixels[to + 1] = pixels[from + green];
        pixels[to] = pixels[from];
    }
}
