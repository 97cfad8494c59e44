//! map_server's YAML and images.

use crate::samples::{MAP_YAML, PGM};
use crate::{Folder, assert_refused, edited};
use aa_sipp_fleet::formats::{FormatError, MapFile, read_keepout, read_map};
use aa_sipp_fleet::map::{BlockingRule, Frame};
use image::{DynamicImage, GrayAlphaImage, GrayImage, ImageFormat, RgbImage};

/// The sample image from its bottom row up.
const TRINARY: [i8; 6] = [0, 0, 100, 100, -1, 0];

fn read(yaml: &str, image: &[u8]) -> Result<MapFile, FormatError> {
    let folder = Folder::new();
    folder.write("floor plan.pgm", image);
    read_map(&folder.write("map.yaml", yaml))
}

fn with(from: &str, to: &str) -> Result<MapFile, FormatError> {
    read(&edited(MAP_YAML, from, to), PGM)
}

pub fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// The sample image in every encoding.
pub fn images() -> Vec<Vec<u8>> {
    let image = image::load_from_memory(PGM).unwrap();
    vec![
        PGM.to_vec(),
        b"P2\r\n# text\r\n3 2\r\n255\r\n0 205 254\r\n254 255 64".to_vec(),
        "\u{feff}P2 3 2 255 0 205 254 254 255 64".into(),
        "P2 3 2 255 0 205 254 254 255 64".encode_utf16().flat_map(u16::to_le_bytes).collect(),
        b"P2 3 2 1000\n0 804 996\n996 1000 251\n".to_vec(),
        b"P5 3 2 65535\n\x00\x00\xcd\xcd\xfe\xfe\xfe\xfe\xff\xff\x40\x40".to_vec(),
        encoded(image.to_luma8(), ImageFormat::Png),
        encoded(image.to_luma16(), ImageFormat::Png),
        encoded(image.to_rgba8(), ImageFormat::Png),
        encoded(image.to_rgb8(), ImageFormat::Gif),
        encoded(image.to_luma8(), ImageFormat::Bmp),
        encoded(image.to_rgb8(), ImageFormat::Bmp),
    ]
}

#[test]
fn every_image_format_gives_the_same_grid_with_the_bottom_row_first() {
    for (index, image) in images().iter().enumerate() {
        let MapFile { grid, warnings, .. } = read(MAP_YAML, image).unwrap();
        assert_eq!((grid.width, grid.height, &grid.data[..]), (3, 2, &TRINARY[..]), "{index}");
        assert_eq!((grid.resolution, grid.frame), (0.05, Frame::new(-21.2, -14.9, 1.56)));
        assert!(warnings.is_empty());
    }
    assert_eq!(read(MAP_YAML, b"P5 1 3 255\n\x00\xcd\xff").unwrap().grid.data, [0, -1, 100]);
}

/// Whether a pixel of [`jpegs`] is a wall. Its row counts from the top.
fn is_wall(x: u32, y: u32) -> bool {
    (x == 13 && y > 9) || y < 3
}

/// A room of 37 by 21 pixels, in grey and in colour.
pub fn jpegs() -> [Vec<u8>; 2] {
    let room = GrayImage::from_fn(37, 21, |x, y| [if is_wall(x, y) { 0 } else { 254 }].into());
    let in_colour = DynamicImage::from(room.clone()).to_rgb8();
    [encoded(room, ImageFormat::Jpeg), encoded(in_colour, ImageFormat::Jpeg)]
}

#[test]
fn a_jpeg_is_read_unless_it_is_cut_short() {
    let rows = (0..21).rev().flat_map(|y| (0..37).map(move |x| 100 * i8::from(is_wall(x, y))));
    let expected: Vec<i8> = rows.collect();
    for jpeg in jpegs() {
        assert_eq!(read(MAP_YAML, &jpeg).unwrap().grid.data, expected);
        let with_thumbnail = [&jpeg[..2], b"\xff\xe1\0\x06\xff\xd8\xff\xd9", &jpeg[2..]].concat();
        assert_eq!(read(MAP_YAML, &with_thumbnail).unwrap().grid.data, expected);
        for whole in [jpeg, with_thumbnail] {
            assert_refused(read(MAP_YAML, &whole[..whole.len() - 30]), None, "cut short");
        }
    }
}

#[test]
fn reads_the_three_modes_and_negation() {
    let data = |extra: &str, negate: &str| {
        let yaml = edited(MAP_YAML, "negate: 0", &format!("negate: {negate}\n{extra}"));
        read(&yaml, b"P5 5 1 255\n\x00\x64\x65\x99\xff").unwrap().grid.data
    };
    assert_eq!(data("mode: trinary", "false"), [100, -1, -1, -1, 0]);
    assert_eq!(data("", "1"), [0, -1, -1, -1, 100]);
    assert_eq!(data("", "True"), [0, -1, -1, -1, 100]);
    assert_eq!(data("mode: Scale", "0"), [100, 91, 90, 45, 0]);
    assert_eq!(data("mode: raw", "1"), [0, 100, -1, -1, -1]);
}

#[test]
fn thresholds_are_inclusive() {
    let yaml = edited(&edited(MAP_YAML, "0.65", "1"), "0.196", "0");
    assert_eq!(read(&yaml, b"P5 4 1 255\n\x00\x01\xfe\xff").unwrap().grid.data, [100, -1, -1, 0]);
}

#[test]
fn transparency_is_unknown_and_colour_counts_by_luma() {
    let faded = GrayAlphaImage::from_raw(3, 1, vec![255, 255, 255, 254, 0, 0]).unwrap();
    assert_eq!(read(MAP_YAML, &encoded(faded, ImageFormat::Png)).unwrap().grid.data, [0, -1, -1]);
    let yellow_and_red = RgbImage::from_raw(2, 1, vec![255, 255, 0, 255, 0, 0]).unwrap();
    assert_eq!(
        read(MAP_YAML, &encoded(yellow_and_red, ImageFormat::Png)).unwrap().grid.data,
        [0, 100]
    );
}

#[test]
fn warns_when_unknown_grey_becomes_free() {
    let map = with("0.196", "0.25").unwrap();
    assert_eq!(map.grid.data[4], 0);
    assert!(map.warnings[0].contains("line 6: free_thresh 0.25 turns 1 pixels of unknown grey"));
    let no_grey = read(&edited(MAP_YAML, "0.196", "0.25"), b"P5 1 1 255\n\xfe").unwrap();
    assert!(no_grey.warnings.is_empty());
}

#[test]
fn a_mistyped_key_is_refused_and_a_foreign_one_is_named() {
    assert_refused(with("resolution", "resoluton"), 2, "nearest valid one is \"resolution\"");
    assert_refused(with("free_thresh", "free_threshold"), 6, "\"free_thresh\"");
    assert_refused(with("negate: 0", "negate: 0\nmdoe: raw"), 5, "\"mode\"");
    assert_refused(with("negate: 0", "negate: 0\nmode: trinery"), 5, "\"trinary\"");
    let map = with("negate: 0", "negate: 0\nsaved_by: slam").unwrap();
    assert!(map.warnings[0].contains("line 5: ignoring the unknown key \"saved_by\""));
}

#[test]
fn a_bad_value_is_named() {
    assert_refused(with("0.05", "0"), 2, "resolution must be");
    assert_refused(with(", 1.56", ""), 3, "origin must be [x, y, yaw]");
    assert_refused(with("1.56", ".nan"), 3, "origin must be a finite number");
    assert_refused(with("0.65", "65"), 5, "from 0 to 1");
    assert_refused(with("0.196", "0.7"), 6, "above occupied_thresh");
    assert_refused(with("negate: 0\n", ""), 1, "negate is missing");
    assert_refused(with("floor", "C:\\maps\\floor"), 1, "write image: floor plan.pgm");
    assert_refused(read(MAP_YAML, b"%PDF-1.7"), None, "not a PGM, PNG, BMP, JPEG or GIF");
    assert_refused(read(MAP_YAML, b"II*\0\x08\0\0\0"), None, "TIFF images are not read");
    assert_refused(read(crate::samples::FLEET, PGM), 1, "is no map");
    assert_refused(read_map(&Folder::new().write("map.pgm", PGM)), None, "give the map's YAML");
}

#[test]
fn reads_the_spellings_of_other_tools() {
    for (from, to) in
        [("image", "%YAML:1.0\n---\nimage"), ("floor", ".\\floor"), ("0.05", "'0.05'")]
    {
        assert_eq!(with(from, to).unwrap().grid.data, TRINARY, "{to}");
    }
}

#[test]
fn a_keepout_mask_blocks_only_what_it_marks_occupied() {
    let folder = Folder::new();
    folder.write("floor plan.pgm", PGM);
    folder.write("white.pgm", b"P5 3 2 255\n\xff\xff\xff\xff\xff\xff");
    let mask = read_keepout(&folder.write("mask.yaml", MAP_YAML)).unwrap();
    let floor =
        read_map(&folder.write("map.yaml", edited(MAP_YAML, "floor plan", "white"))).unwrap();
    let masked = floor.to_map(BlockingRule::default()).unwrap().with_keepout(&mask);
    assert_eq!(masked.blocked().ones().collect::<Vec<_>>(), [(2, 0), (0, 1)]);
}
