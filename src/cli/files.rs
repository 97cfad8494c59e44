//! The arguments and checks for files that several commands share.

use super::console;
use crate::formats::{self, FormatError, MapFile};
use crate::map::{BlockingRule, OccupancyMap, SpeedScale, SpeedZones};
use crate::model::Site;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A map file and how to read it.
#[derive(clap::Args)]
pub(super) struct MapArgs {
    /// A map_server YAML, a Moving AI .map, or the reference planner's XML
    #[arg(long, value_name = "MAP")]
    pub map: PathBuf,
    #[command(flatten)]
    pub blocking: BlockingArgs,
}

/// Which parts of a map block a robot.
#[derive(clap::Args)]
pub(super) struct BlockingArgs {
    /// A keep-out mask in Nav2's format, laid over the map
    #[arg(long, alias = "keepout-mask", value_name = "MASK.yaml")]
    pub keepout: Option<PathBuf>,
    /// Occupancy values from this one up to 100 are blocked
    #[arg(long, value_name = "N", default_value_t = BlockingRule::default().occupied_threshold)]
    #[arg(value_parser = clap::value_parser!(i8).range(1..=100))]
    occupied_threshold: i8,
    /// Let robots drive through unknown space
    #[arg(long)]
    unknown_is_free: bool,
}

/// Speed zones, and what their mask's values mean.
#[derive(clap::Args)]
pub(super) struct SpeedArgs {
    /// A mask of Nav2's speed filter; the limit on a pixel is base + multiplier * value
    #[arg(long, value_name = "MASK.yaml")]
    pub speed_mask: Option<PathBuf>,
    /// The speed mask's base
    #[arg(long, value_name = "X", default_value_t = SpeedScale::default().base)]
    #[arg(requires = "speed_mask", allow_negative_numbers = true, value_parser = finite)]
    speed_base: f64,
    /// The speed mask's multiplier
    #[arg(long, value_name = "X", default_value_t = SpeedScale::default().multiplier)]
    #[arg(requires = "speed_mask", allow_negative_numbers = true, value_parser = finite)]
    speed_multiplier: f64,
    /// The speed mask's limits are in m/s, and not in percent of each robot's max_speed
    #[arg(long, requires_all = ["speed_base", "speed_multiplier"])]
    speed_absolute: bool,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or("give a finite number")
}

impl SpeedArgs {
    /// Prints the mask's warnings, and gives `site` its zones.
    pub fn apply(&self, site: Site) -> Result<Site, FormatError> {
        let Some(path) = &self.speed_mask else { return Ok(site) };
        let (base, multiplier) = (self.speed_base, self.speed_multiplier);
        let scale = SpeedScale { base, multiplier, is_absolute: self.speed_absolute };
        let mask = formats::read_speed_mask(path)?;
        let zones = SpeedZones::new(&mask.grid, scale).map_err(|e| FormatError::new(path, e))?;
        console::warn(&mask.all_warnings());
        for warning in formats::speed_mask_warnings(&mask.grid, scale, site.map()) {
            console::warn(&[FormatError::new(path, warning).to_string()]);
        }
        Ok(site.with_speed_zones(&zones))
    }
}

/// A map with its masks.
#[derive(clap::Args)]
pub(super) struct SiteArgs {
    #[command(flatten)]
    map: MapArgs,
    #[command(flatten)]
    speed: SpeedArgs,
}

impl SiteArgs {
    /// Reads the files and prints their warnings. The flag says whether pictures of the map have
    /// its first row at the top.
    pub fn load(&self) -> Result<(Site, bool), FormatError> {
        let file = formats::read_map(&self.map.map)?;
        Ok((self.speed.apply(self.map.blocking.site(&file)?)?, file.y_down))
    }

    /// The files that it reads.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.map.map].into_iter().chain(&self.map.blocking.keepout).chain(&self.speed.speed_mask)
    }
}

impl MapArgs {
    /// Reads the map and prints its warnings.
    pub fn load(&self) -> Result<Arc<OccupancyMap>, FormatError> {
        Ok(self.blocking.site(&formats::read_map(&self.map)?)?.map().clone())
    }
}

impl BlockingArgs {
    /// Prints the file's warnings, and makes each of its pixels free or blocked.
    pub fn site(&self, file: &MapFile) -> Result<Site, FormatError> {
        console::warn(&file.all_warnings());
        let &Self { occupied_threshold, unknown_is_free, .. } = self;
        let mut site =
            Site::new(file.to_map(BlockingRule { occupied_threshold, unknown_is_free })?.into());
        if let Some(path) = &self.keepout {
            let mask = formats::read_map(path)?;
            console::warn(&mask.all_warnings());
            site = site.with_keepout(&mask.to_map(BlockingRule::KEEPOUT)?);
            if site.unmasked().is_none() {
                let message = "the mask blocks nothing that was free; check its origin";
                console::warn(&[FormatError::new(path, message).to_string()]);
            }
        }
        Ok(site)
    }
}

/// Refuses an output that cannot be written, or that is one of the `inputs`.
pub(super) fn check_output<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), FormatError> {
    if let Ok(target) = output.canonicalize()
        && target.is_file()
        && inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == target))
    {
        return Err(FormatError::new(output, "the output would overwrite this input"));
    }
    formats::check_writable(output)
}
