//! The YAML files of ROS's map_server, with the meaning that Nav2 gives them from Jazzy on.

use super::text::Source;
use super::yaml::{Document, Fields, Node};
use super::{FormatError, MapFile, picture, spelling};
use crate::map::{Frame, OccupancyGrid, OccupancyMap};
use std::path::{Path, PathBuf};

const KEYS: [&str; 7] =
    ["image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh", "mode"];
const MODES: [&str; 3] = ["trinary", "scale", "raw"];
/// The grey that map savers write for unknown space.
const UNKNOWN_GREY: u8 = 205;
const GREY_WARNING: &str = "pixels of unknown grey (205) into free space";
const UNKNOWN: i8 = -1;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Trinary,
    Scale,
    Raw,
}

/// How grey becomes occupancy. Nav2 computes in single precision, which decides the ties.
struct Shading {
    mode: Mode,
    negate: bool,
    free: f32,
    occupied: f32,
}

impl Shading {
    fn read(fields: &Fields) -> Result<Self, FormatError> {
        let threshold = |key| match fields.require(key)?.number()? {
            value @ 0.0..=1.0 => Ok(value as f32),
            value => Err(fields.error_at(key, format!("{key} must be from 0 to 1, not {value}"))),
        };
        let (free, occupied) = (threshold("free_thresh")?, threshold("occupied_thresh")?);
        let mode = fields.get("mode").map(Node::text).transpose()?;
        let mode = match mode.map(|name| name.trim().to_lowercase()).as_deref() {
            None | Some("trinary") => Mode::Trinary,
            Some("scale") => Mode::Scale,
            Some("raw") => Mode::Raw,
            Some(name) => {
                return Err(fields.error_at("mode", spelling::unknown("mode", name, &MODES)));
            }
        };
        if free > occupied && mode != Mode::Raw {
            let message = format!("free_thresh {free} is above occupied_thresh {occupied}");
            return Err(fields.error_at("free_thresh", message));
        }
        let negate = fields.require("negate")?;
        let negate = match negate.text()?.parse::<i64>() {
            Ok(value) => value != 0,
            Err(_) => negate.flag()?,
        };
        Ok(Self { mode, negate, free, occupied })
    }

    fn occupancy(&self, grey: u8) -> i8 {
        let brightness = f32::from(grey) / 255.0;
        let level = if self.negate { brightness } else { 1.0 - brightness };
        match self.mode {
            Mode::Raw if grey <= 100 => grey as i8,
            Mode::Raw => UNKNOWN,
            _ if level <= self.free => 0,
            _ if level >= self.occupied => 100,
            Mode::Trinary => UNKNOWN,
            Mode::Scale => {
                ((level - self.free) / (self.occupied - self.free) * 100.0).round() as i8
            }
        }
    }
}

/// Whether `warning` is about the grey of unknown space, which only a map has.
pub(super) fn is_about_unknown_grey(warning: &str) -> bool {
    warning.contains(GREY_WARNING)
}

pub(super) fn parse(source: Source) -> Result<MapFile, FormatError> {
    let path = source.path.clone();
    let document = Document::parse(source)?;
    let mut warnings = Vec::new();
    let fields = known_fields(&path, &document.root(), &mut warnings)?;
    let image = image_path(&path, fields.require("image")?)?;
    let resolution = fields.require("resolution")?;
    let frame = frame(fields.require("origin")?)?;
    // A map of one pixel tries the resolution and the origin before the image is decoded.
    for (node, resolution, frame) in [
        (resolution, resolution.number()?, Frame::default()),
        (fields.require("origin")?, 1.0, frame),
    ] {
        OccupancyMap::from_fn(1, 1, resolution, frame, |_, _| false).map_err(|e| node.error(e))?;
    }
    let shading = Shading::read(&fields)?;

    let occupancy: [i8; 256] = std::array::from_fn(|grey| shading.occupancy(grey as u8));
    let mut grey_pixels = 0_usize;
    let (width, height, data) = picture::read_bottom_up(&image, |grey, is_opaque| {
        if !is_opaque && shading.mode != Mode::Raw {
            return UNKNOWN;
        }
        grey_pixels += usize::from(grey == UNKNOWN_GREY);
        occupancy[usize::from(grey)]
    })?;
    if grey_pixels > 0 && occupancy[usize::from(UNKNOWN_GREY)] == 0 {
        let message = format!(
            "free_thresh {} turns {grey_pixels} {GREY_WARNING}; set it to 0.196 to keep robots out \
             of them",
            shading.free
        );
        warnings.push(fields.error_at("free_thresh", message).to_string());
    }
    let grid = OccupancyGrid { width, height, resolution: resolution.number()?, frame, data };
    Ok(MapFile { path, grid, y_down: false, warnings })
}

/// Nav2 ignores keys that it does not know, and other tools add theirs. So only a key that looks
/// like the misspelling of an absent one is refused.
fn known_fields<'a>(
    path: &Path,
    root: &Node<'a>,
    warnings: &mut Vec<String>,
) -> Result<Fields<'a>, FormatError> {
    let fields = root.fields_or(&KEYS, |_| Ok(()))?;
    if KEYS.iter().all(|key| fields.get(key).is_none()) {
        return Err(root.invalid(format!("is no map: it has none of the keys {}", KEYS.join(", "))));
    }
    let mut others = 0;
    root.fields_or(&KEYS, |other| {
        others += 1;
        let is_misspelled = spelling::nearest(other.key, &KEYS)
            .is_some_and(|(key, is_near)| fields.get(key).is_none() && (is_near || key != "mode"));
        let message = spelling::unknown("key", other.key, &KEYS);
        if is_misspelled {
            return Err(other.error(message));
        }
        if others > spelling::MAX_UNKNOWN {
            return Err(other.error(spelling::too_many_unknown()));
        }
        // Finding a line takes a parse, so only the first warning has one.
        let message = format!("ignoring the {message}");
        let warning =
            if others == 1 { other.error(message) } else { FormatError::new(path, message) };
        warnings.push(warning.to_string());
        Ok(())
    })
}

fn frame(origin: &Node) -> Result<Frame, FormatError> {
    match origin.items()?.map(|item| item.number()).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y, yaw] => Ok(Frame::new(x, y, yaw)),
        ref other => {
            Err(origin.invalid(format!("must be [x, y, yaw], not {} numbers", other.len())))
        }
    }
}

fn image_path(yaml: &Path, image: &Node) -> Result<PathBuf, FormatError> {
    let name = image.text()?;
    if name.trim().is_empty() {
        return Err(image.invalid("has no value"));
    }
    let folder = yaml.parent().unwrap_or(Path::new(""));
    let (given, with_slashes) = (folder.join(&name), folder.join(name.replace('\\', "/")));
    if let Some(found) = [&given, &with_slashes].into_iter().find(|path| path.is_file()) {
        return Ok(found.clone());
    }
    let hint = match with_slashes.file_name() {
        Some(file) if folder.join(file).is_file() => {
            format!("; to use the one beside this file, write image: {}", file.display())
        }
        _ => String::new(),
    };
    Err(image.error(format!("there is no image file {}{hint}", given.display())))
}
