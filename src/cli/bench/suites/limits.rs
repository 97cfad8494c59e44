//! The whole command on input at the limits, which it must take, and beyond, which it must refuse.

use crate::cli::bench::instance::Instance;
use crate::cli::bench::report::{Table, fixed, milliseconds};
use crate::cli::bench::session::Bench;
use crate::cli::bench::{Result, ours};
use crate::model::MAX_ROBOTS;
use std::fs;

/// A case's name, its image's side, how many pixels the image file holds, and its fleet file.
type Case = (&'static str, usize, usize, fn() -> String);

const CASES: [Case; 8] = [
    ("100 million pixels", 10_000, 100_000_000, || fleet(8, 0.22)),
    ("10,000 robots", 2500, 6_250_000, || fleet(10_000, 0.22)),
    ("144 million pixels", 12_000, 144_000_000, || fleet(8, 0.22)),
    ("a header that claims too much", 10_000, 100, || fleet(8, 0.22)),
    ("a radius of 1 mm on 100 million pixels", 10_000, 100_000_000, || fleet(8, 0.001)),
    ("one robot too many", 2500, 6_250_000, || fleet(MAX_ROBOTS + 1, 0.22)),
    ("a million robots", 2500, 6_250_000, || fleet(1_000_000, 0.22)),
    ("an alias bomb", 2500, 6_250_000, alias_bomb),
];

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let mut table = Table::new(
        "Input at and beyond the limits",
        &["input", "result", "whole command ms", "MB"],
    );
    let [image, map, fleet] =
        ["map.pgm", "map.yaml", "fleet.yaml"].map(|name| bench.scratch().join(name));
    // Negated, so that a file of zeros, which takes no room on disk, is free space.
    let settings =
        "resolution: 0.05\norigin: [0, 0, 0]\nnegate: 1\noccupied_thresh: 0.65\nfree_thresh: 0.196";
    fs::write(&map, format!("image: map.pgm\n{settings}\n"))?;
    for (name, side, pixels, fleet_text) in
        CASES.into_iter().filter(|case| bench.count(case.0, 1) > 0)
    {
        let header = format!("P5 {side} {side} 255\n");
        fs::write(&image, &header)?;
        fs::File::options().append(true).open(&image)?.set_len((header.len() + pixels) as u64)?;
        fs::write(&fleet, fleet_text())?;
        let ending =
            ours::spawn(&Instance::Fleet { map: map.clone(), fleet: fleet.clone() }.arguments())?;
        let result = match ending.status {
            Some(0) => "planned",
            Some(1) => "partly planned",
            Some(2) => "refused",
            _ => "crashed",
        };
        table.row([
            name.to_owned(),
            result.to_owned(),
            milliseconds(Some(ending.seconds)),
            fixed(ending.megabytes, 0),
        ]);
    }
    Ok(table)
}

/// Robots a metre apart in rows of a hundred, all bound 10 m to the right and 5.5 m up.
fn fleet(robots: usize, radius: f64) -> String {
    let rows = (0..robots).map(|index| {
        let (x, y) = (index % 100 + 1, index / 100 + 1);
        format!("  - {{name: r{index}, start: [{x}, {y}], goal: [{}, {}.5]}}\n", x + 10, y + 5)
    });
    format!("defaults: {{radius: {radius}, max_speed: 0.5}}\nrobots:\n{}", rows.collect::<String>())
}

/// Ten thousand uses of a list of ten thousand waypoints.
fn alias_bomb() -> String {
    let first = format!("&a {{radius: 1, waypoints: [{}]}}", "[0, 1, 1], ".repeat(10_000));
    format!("{}obstacles: [{first}{}]\n", fleet(1, 0.22), ", *a".repeat(10_000))
}
