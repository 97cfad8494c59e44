//! The arguments and checks for files that several commands share.

use super::console;
use crate::formats::{self, FormatError, MapFile};
use crate::map::{BlockingRule, OccupancyMap};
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

/// A map that is ready to plan on.
pub(super) struct LoadedMap {
    pub map: Arc<OccupancyMap>,
    /// Whether pictures of it have the first row at the top.
    pub y_down: bool,
}

impl MapArgs {
    /// Reads the map and prints its warnings.
    pub fn load(&self) -> Result<LoadedMap, FormatError> {
        self.blocking.apply(formats::read_map(&self.map)?)
    }
}

impl BlockingArgs {
    /// Prints the file's warnings, and makes each of its pixels free or blocked.
    pub fn apply(&self, file: MapFile) -> Result<LoadedMap, FormatError> {
        Ok(LoadedMap { map: self.site(&file)?.map().clone(), y_down: file.y_down })
    }

    /// As [`apply`](Self::apply), but keeps the map apart from its mask.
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
