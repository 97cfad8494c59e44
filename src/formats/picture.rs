//! Map images: PGM and its relatives, PNG, BMP, JPEG and GIF.

use super::FormatError;
use super::text::Source;
use crate::map::OccupancyMap;
use image::ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm};
use image::{ColorType, ImageDecoder, ImageFormat, ImageReader};
use std::error::Error;
use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

const MAX_DECODED_MEGABYTES: u64 = 64;

type Pixels = (usize, usize, Vec<i8>);

/// The width, the height, and `convert(grey, is_opaque)` of each pixel from the bottom row up.
pub(super) fn read_bottom_up(
    path: &Path,
    convert: impl FnMut(u8, bool) -> i8,
) -> Result<Pixels, FormatError> {
    read(path, convert).map_err(|error| FormatError::new(path, error))
}

fn read(path: &Path, convert: impl FnMut(u8, bool) -> i8) -> Result<Pixels, Box<dyn Error>> {
    let mut file = File::open(path)?;
    // An editor may have saved a text PGM with a byte-order mark, or in UTF-16.
    if let [0xEF | 0xFE | 0xFF, 0xBB | 0xFE | 0xFF] | [b'P', 0] | [0, b'P'] =
        read_at(&mut file, 0, 2)?[..]
    {
        let source = Source::read(path, MAX_DECODED_MEGABYTES).map_err(|error| error.message)?;
        return decode(Cursor::new(source.text), convert);
    }
    decode(BufReader::new(file), convert)
}

fn decode(
    mut file: impl BufRead + Seek,
    mut convert: impl FnMut(u8, bool) -> i8,
) -> Result<Pixels, Box<dyn Error>> {
    let size = file.seek(SeekFrom::End(0))?;
    let (head, tail) =
        (read_at(&mut file, 0, 34)?, read_at(&mut file, size.saturating_sub(4096), 4096)?);
    let format = match image::guess_format(&head) {
        Ok(format @ (Pnm | Png | Bmp | Jpeg | Gif)) => format,
        Ok(other) => {
            let name = format!("{other:?}").to_uppercase();
            return Err(format!("{name} images are not read; save this one as PNG").into());
        }
        Err(_) => return Err("this is not a PGM, PNG, BMP, JPEG or GIF image".into()),
    };
    if is_cut_short(format, &tail) {
        return Err(
            format!("the {} file is cut short", format!("{format:?}").to_uppercase()).into()
        );
    }

    file.rewind()?;
    let damaged = |error| format!("the image is damaged or cut short: {error}");
    let decoder = ImageReader::with_format(file, format).into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    let (width, height, colour) = (width as usize, height as usize, decoder.color_type());
    let pixels = OccupancyMap::check_size(width, height)?;
    if (size as f64) < pixels as f64 * least_bytes_per_pixel(&head, colour) {
        let claim = format!("the header claims {width} x {height} pixels");
        return Err(format!("{claim}, more than the file's {size} bytes can hold").into());
    }
    let mut bytes = vec![0; usize::try_from(decoder.total_bytes())?];
    decoder.read_image(&mut bytes).map_err(damaged)?;

    // Each value overwrites bytes that are already read, so a huge map is held only once.
    let step = usize::from(colour.bytes_per_pixel());
    if colour == ColorType::L8 {
        bytes.iter_mut().for_each(|grey| *grey = convert(*grey, true) as u8);
    } else {
        for index in 0..pixels {
            let (grey, is_opaque) = grey_of(&bytes[index * step..][..step], colour);
            bytes[index] = convert(grey, is_opaque) as u8;
        }
        bytes.truncate(pixels);
        bytes.shrink_to_fit();
    }
    let (upper, lower) = bytes.split_at_mut(height / 2 * width);
    for (top, bottom) in upper.chunks_exact_mut(width).zip(lower.rchunks_exact_mut(width)) {
        top.swap_with_slice(bottom);
    }
    Ok((width, height, bytemuck::cast_vec(bytes)))
}

fn read_at(file: &mut (impl Read + Seek), offset: u64, most: u64) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether a file that ends with `tail` lacks its end mark. The decoder would make up the rest.
fn is_cut_short(format: ImageFormat, tail: &[u8]) -> bool {
    const JPEG_SCAN: &[u8] = b"\xff\xda";
    const JPEG_END: &[u8] = b"\xff\xd9";
    let last = |mark: &[u8]| tail.windows(mark.len()).rposition(|bytes| bytes == mark);
    match format {
        Png => last(b"IEND").is_none(),
        // An end mark before the last scan is that of a thumbnail.
        Jpeg => last(JPEG_END) <= last(JPEG_SCAN),
        _ => false,
    }
}

/// How densely a file that begins with `head` can pack its pixels.
fn least_bytes_per_pixel(head: &[u8], colour: ColorType) -> f64 {
    const BEST_DEFLATE_RATIO: f64 = 1032.0;
    const BEST_LZW_RATIO: f64 = 4096.0 / 1.5;
    const JPEG_PIXELS_PER_BIT: f64 = 64.0;
    const LONGEST_BMP_RUN: f64 = 255.0;
    let byte = |offset: usize| head.get(offset).copied().unwrap_or(0);
    match head {
        [b'P', b'4', ..] => 1.0 / 8.0,
        [b'P', b'1', ..] => 1.0,
        [b'P', b'2' | b'3', ..] => 2.0 * f64::from(colour.channel_count()),
        [b'P', ..] => f64::from(colour.bytes_per_pixel()),
        [b'B', ..] if byte(14) == 12 => f64::from(byte(24)) / 8.0,
        [b'B', ..] if matches!(byte(30), 1 | 2) => 2.0 / LONGEST_BMP_RUN,
        [b'B', ..] => f64::from(byte(28)) / 8.0,
        [b'G', ..] => 1.0 / BEST_LZW_RATIO,
        [0xFF, ..] => 1.0 / 8.0 / JPEG_PIXELS_PER_BIT,
        _ => f64::from(byte(24)) / 8.0 / BEST_DEFLATE_RATIO,
    }
}

/// A pixel's Rec. 601 luma in eight bits, and whether it is fully opaque.
fn grey_of(pixel: &[u8], colour: ColorType) -> (u8, bool) {
    let channels = usize::from(colour.channel_count());
    let sample = |channel: usize| {
        if pixel.len() == channels {
            u32::from(pixel[channel])
        } else {
            (u32::from(u16::from_ne_bytes([pixel[2 * channel], pixel[2 * channel + 1]])) + 128)
                / 257
        }
    };
    let grey = if colour.has_color() {
        (299 * sample(0) + 587 * sample(1) + 114 * sample(2) + 500) / 1000
    } else {
        sample(0)
    };
    (grey as u8, !colour.has_alpha() || sample(channels - 1) == 255)
}
