//! Trips, swaps and fleets on maps from real labs, from a file of cases.

use crate::cli::bench::Result;
use crate::cli::bench::cases::{self, Case, Kind};
use crate::cli::bench::instance::Set;
use crate::cli::bench::report::{Table, fixed, milliseconds};
use crate::cli::bench::runs::{Run, most, quantile, ratio};
use crate::cli::bench::session::Bench;
use crate::model::Options;
use std::path::Path;

/// A swap is also planned on fixed cells that are this many times narrower than usual.
const SUBDIVISIONS: [f64; 2] = [3.0, 5.0];
/// The most unsolved cases that are named.
const MOST_NAMED: usize = 20;

/// A case, and how it went.
struct Outcome<'a> {
    case: &'a Case,
    run: Run,
    /// A solved trip's length over the shortest, or a solved swap's cost over that on finer cells.
    ratio: Option<f64>,
}

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "map",
        "solved",
        "route median",
        "route 95%",
        "route worst",
        "swap worst",
        "fleet median ms",
        "fleet worst ms",
        "fleet MB",
    ];
    let mut table = Table::new("Real maps", &columns);
    let beside_maps = Some(bench.data("cases.jsonl")).filter(|path| path.is_file());
    let Some(file) = beside_maps.or_else(|| bench.require("real/cases.jsonl")) else {
        return Ok(table);
    };
    let mut cases = cases::read(&file)?;
    cases.sort_by_cached_key(Case::set_name);

    let mut outcomes = Vec::new();
    for set in cases.chunk_by(|a, b| a.set_name() == b.set_name()) {
        let wanted = bench.count(&set[0].set_name(), set.len());
        outcomes.extend(run_set(bench, &file, &set[..wanted])?);
    }
    for on_map in outcomes.chunk_by(|a, b| a.case.map == b.case.map) {
        table.row(row(&on_map[0].case.map, on_map));
    }
    if !outcomes.is_empty() {
        table.row(row("all", &outcomes));
        name_the_worst(&mut table, &outcomes);
    }
    Ok(table)
}

/// Runs cases of one set, which are listed in `file`.
fn run_set<'a>(bench: &mut Bench, file: &Path, cases: &'a [Case]) -> Result<Vec<Outcome<'a>>> {
    let Some(first) = cases.first() else { return Ok(Vec::new()) };
    let instances = cases.iter().map(|case| case.write_instance(file, bench.scratch()));
    let instances = instances.collect::<Result<_>>()?;
    let mut set = Set { name: first.set_name(), robots: first.robots.len(), instances };
    let options = Options { safety_margin: first.safety_margin, ..Options::default() };
    let runs = bench.ours(&set, &options)?;

    let mut finer = Vec::new();
    for parts in SUBDIVISIONS.into_iter().filter(|_| first.kind == Kind::Swap) {
        set.name = format!("{}, cells / {parts}", first.set_name());
        let cell_size = Some(2.0 * (first.radius + first.safety_margin) / parts);
        finer.push(bench.ours(&set, &Options { cell_size, ..options.clone() })?);
    }
    let outcomes = cases.iter().zip(runs.0).enumerate().map(|(index, (case, run))| {
        let on_finer_cells = finer.iter().map(|runs| &runs.0[index]).filter(|run| run.solved);
        let ratio = match case.kind {
            Kind::Trip => ratio(run.path_length, case.shortest),
            Kind::Swap => {
                ratio(Some(run.cost), on_finer_cells.map(|run| run.cost).reduce(f64::min))
            }
            Kind::Fleet => None,
        };
        Outcome { case, ratio: ratio.filter(|_| run.solved), run }
    });
    Ok(outcomes.collect())
}

fn row(name: &str, outcomes: &[Outcome]) -> Vec<String> {
    let of = |kind| outcomes.iter().filter(move |outcome| outcome.case.kind == kind);
    let ratios = |kind| of(kind).filter_map(|outcome| outcome.ratio);
    let seconds = || of(Kind::Fleet).map(|outcome| outcome.run.seconds);
    let solved = outcomes.iter().filter(|outcome| outcome.run.solved).count();
    vec![
        name.to_owned(),
        format!("{solved}/{}", outcomes.len()),
        fixed(quantile(ratios(Kind::Trip), 0.5), 3),
        fixed(quantile(ratios(Kind::Trip), 0.95), 3),
        fixed(most(ratios(Kind::Trip)), 3),
        fixed(most(ratios(Kind::Swap)), 2),
        milliseconds(quantile(seconds(), 0.5)),
        milliseconds(most(seconds())),
        fixed(most(of(Kind::Fleet).filter_map(|outcome| outcome.run.megabytes)), 0),
    ]
}

/// Says on which lines of the file the worst trip, the worst swap and the unsolved cases are.
fn name_the_worst(table: &mut Table, outcomes: &[Outcome]) {
    for kind in [Kind::Trip, Kind::Swap] {
        let of_kind = outcomes.iter().filter(|outcome| outcome.case.kind == kind);
        let ratios = of_kind.filter_map(|outcome| Some((outcome.ratio?, outcome.case.line)));
        if let Some((_, line)) = ratios.max_by(|a, b| a.0.total_cmp(&b.0)) {
            table.note(format!("The worst {} is on line {line}.", kind.name()));
        }
    }
    let unsolved = outcomes.iter().filter(|outcome| !outcome.run.solved);
    for Outcome { case, run, .. } in unsolved.take(MOST_NAMED) {
        let (line, set, robots) = (case.line, case.set_name(), case.robots.len());
        table.note(format!("Unsolved: line {line} ({set}), {} of {robots} planned.", run.planned));
    }
}
