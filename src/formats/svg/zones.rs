//! Speed zones as tints on the floor, the slowest the strongest, and their key.

use super::floor::write_outline;
use super::view::{MARGIN, View};
use super::{MUTED, rounded};
use crate::geometry::Point;
use crate::map::{Bitmap, SpeedZones};
use std::io::{self, Write};

const TINT: &str = "#f59e0b";
/// A mask with more limits than this is drawn in ranges of them.
const MOST_TINTS: usize = 4;
/// Larger masks are drawn by every so many pixels.
const MOST_PIXELS_A_SIDE: usize = 1000;

pub(super) fn draw(svg: &mut dyn Write, zones: &SpeedZones, view: &View) -> io::Result<()> {
    let (mask, scale) = (zones.mask(), zones.scale());
    let mut is_used = [false; 101];
    mask.data.iter().for_each(|&value| is_used[value as usize] = true);
    let used = (1..=100).filter(|&value| is_used[value as usize]);
    let mut limits: Vec<_> = used.filter_map(|value| Some((scale.limit(value)?, value))).collect();
    limits.sort_by(|a, b| b.0.total_cmp(&a.0));

    let block = mask.width.max(mask.height).div_ceil(MOST_PIXELS_A_SIDE);
    let on_page = |x: usize, y: usize| {
        view.place(mask.frame.to_world(Point::new(x as f64, y as f64) * mask.resolution))
    };
    let origin = on_page(0, 0);
    let (right, up) = (on_page(block, 0) - origin, on_page(0, block) - origin);
    let matrix = [right.x, right.y, up.x, up.y, origin.x, origin.y];
    let matrix = matrix.map(|value| rounded(value, 5).to_string()).join(" ");
    let (corner, size) = (view.corner(), view.size());
    writeln!(
        svg,
        r#"<clipPath id="floor"><rect x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}"/></clipPath>"#,
        corner.x, corner.y, size.x, size.y
    )?;

    let mut key_end = view.page_width() - MARGIN;
    for (index, range) in limits.chunks(limits.len().div_ceil(MOST_TINTS).max(1)).enumerate() {
        let [high, low] = [range[0].0, range[range.len() - 1].0].map(|limit| rounded(limit, 2));
        let unit = if scale.is_absolute { " m/s" } else { "%" };
        let label =
            if low == high { format!("{low}{unit}") } else { format!("{low}–{high}{unit}") };
        let paint = format!(r#"fill="{TINT}" fill-opacity="{:.2}""#, 0.18 + 0.14 * index as f64);
        let pixels =
            Bitmap::from_fn(mask.width.div_ceil(block), mask.height.div_ceil(block), |x, y| {
                let here = mask.data[(y * mask.width + x) * block];
                here != 0 && range.iter().any(|&(_, value)| value == here)
            });
        write!(
            svg,
            r#"<g clip-path="url(#floor)"><title>speed limit {label}</title><path transform="matrix({matrix})" {paint} fill-rule="evenodd" d=""#
        )?;
        write_outline(svg, &pixels)?;
        key_end -= 7.0 * label.chars().count() as f64 + 26.0;
        writeln!(
            svg,
            r#""/></g><rect x="{}" y="12" width="12" height="12" {paint}/><text x="{}" y="22" fill="{MUTED}">{label}</text>"#,
            key_end + 8.0,
            key_end + 24.0
        )?;
    }
    Ok(())
}
