//! The map, as the outline of its free space.

use super::rounded;
use super::view::View;
use crate::geometry::Point;
use crate::map::{Bitmap, OccupancyMap};
use std::io::{self, Write};

/// Larger maps are drawn in blocks of pixels, each blocked if any of its pixels is.
const MOST_BLOCKS_A_SIDE: usize = 2000;

pub(super) fn draw(svg: &mut dyn Write, map: &OccupancyMap, view: &View) -> io::Result<()> {
    let (columns, rows) = (&view.columns, &view.rows);
    let block = columns.len().max(rows.len()).div_ceil(MOST_BLOCKS_A_SIDE);
    let free =
        Bitmap::from_fn(columns.len().div_ceil(block), rows.len().div_ceil(block), |x, y| {
            let (left, bottom) = (columns.start + x * block, rows.start + y * block);
            let right = columns.end.min(left + block) - 1;
            (bottom..rows.end.min(bottom + block))
                .all(|row| !map.blocked().any_in_row(row, left, right))
        });

    let (corner, size) = (view.corner(), view.size());
    writeln!(
        svg,
        r##"<rect x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}" fill="#c3ccd9"/>"##,
        corner.x, corner.y, size.x, size.y
    )?;
    let first = Point::new(columns.start as f64, rows.start as f64);
    let origin = view.pixel(first);
    let step = view.pixel(first.map(|value| value + block as f64)) - origin;
    write!(
        svg,
        r##"<path transform="matrix({} 0 0 {} {:.2} {:.2})" fill="#f8fafc" fill-rule="evenodd" stroke="#475569" stroke-width="{}" d=""##,
        rounded(step.x, 6),
        rounded(step.y, 6),
        origin.x,
        origin.y,
        rounded(1.0 / step.x, 4)
    )?;
    write_outline(svg, &free)?;
    writeln!(svg, r#""/>"#)
}

/// Path data whose even-odd filling is exactly the set bits.
///
/// The outline turns where an odd number of the four pixels round a point is set. Along each grid
/// line those corners pair up in order, and following the pairs in turn closes each loop.
pub(super) fn write_outline(svg: &mut dyn Write, bits: &Bitmap) -> io::Result<()> {
    let is_set = |x: usize, y: usize| {
        (1..=bits.width()).contains(&x)
            && (1..=bits.height()).contains(&y)
            && bits.get(x - 1, y - 1)
    };
    let corners: Vec<_> = (0..=bits.height())
        .flat_map(|y| (0..=bits.width()).map(move |x| (x, y)))
        .filter(|&(x, y)| is_set(x, y) ^ is_set(x + 1, y) ^ is_set(x, y + 1) ^ is_set(x + 1, y + 1))
        .collect();
    let mut by_column: Vec<_> = (0..corners.len()).collect();
    by_column.sort_by_key(|&index| corners[index].0);
    let mut column_partner = vec![0; corners.len()];
    for pair in by_column.chunks_exact(2) {
        (column_partner[pair[0]], column_partner[pair[1]]) = (pair[1], pair[0]);
    }

    let mut is_drawn = vec![false; corners.len() / 2];
    for first in (0..corners.len()).step_by(2) {
        if is_drawn[first / 2] {
            continue;
        }
        write!(svg, "M{} {}", corners[first].0, corners[first].1)?;
        let mut here = first;
        while !std::mem::replace(&mut is_drawn[here / 2], true) {
            here = column_partner[here ^ 1];
            write!(svg, "H{}V{}", corners[here].0, corners[here].1)?;
        }
        write!(svg, "Z")?;
    }
    Ok(())
}
