//! The tables, the CSV file and the plot.

use super::session::{Bench, Record};
use super::{Result, name_of};
use crate::cli::table::aligned;
use crate::formats::{FormatError, Plot, check_writable, write_atomically, write_plot};
use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A suite's results, shown as Markdown. A column in which every cell is `-` is left out.
pub(super) struct Table {
    title: String,
    /// The header, then the rows.
    rows: Vec<Vec<String>>,
    pub notes: Vec<String>,
}

impl Table {
    pub fn new(title: &str, columns: &[&str]) -> Self {
        let header = columns.iter().map(|&column| column.to_owned()).collect();
        Self { title: title.to_owned(), rows: vec![header], notes: Vec::new() }
    }

    pub fn row(&mut self, cells: impl Into<Vec<String>>) {
        self.rows.push(cells.into());
    }

    /// Adds a line below the table.
    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    pub fn is_empty(&self) -> bool {
        self.rows.len() == 1
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "## {}\n", self.title)?;
        if !self.is_empty() {
            let is_used = |column| {
                self.rows[1..]
                    .iter()
                    .any(|row| row.get(column).is_some_and(|cell: &String| cell != "-"))
            };
            let used = |row: &Vec<String>| {
                row.iter()
                    .enumerate()
                    .filter(|&(column, _)| is_used(column))
                    .map(|(_, cell)| cell.clone())
                    .collect()
            };
            let mut rows = aligned(&self.rows.iter().map(used).collect::<Vec<_>>(), 1);
            let rule = rows[0].iter().enumerate().map(|(column, cell)| {
                "-".repeat(cell.chars().count().max(2) - 1) + if column == 0 { "-" } else { ":" }
            });
            rows.insert(1, rule.collect());
            rows.iter().try_for_each(|row| writeln!(f, "| {} |", row.join(" | ")))?;
            writeln!(f)?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "- {note}"))
    }
}

/// A figure with this many decimals, or `-`.
pub(super) fn fixed(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
}

/// Seconds as milliseconds.
pub(super) fn milliseconds(seconds: Option<f64>) -> String {
    fixed(seconds.map(|seconds| seconds * 1e3), 1)
}

/// A ratio as the percentage by which it is above 1.
pub(super) fn excess(ratio: Option<f64>) -> String {
    ratio.map_or("-".to_owned(), |ratio| format!("{:+.2}%", (ratio - 1.0) * 100.0))
}

/// The output folder. It is written anew after each suite, so an interrupt loses only that one.
pub(super) struct Report {
    folder: PathBuf,
    tables: Vec<Table>,
}

impl Report {
    pub fn new(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder)
            .map_err(|error| FormatError::new(folder, format!("cannot be made: {error}")))?;
        check_writable(&folder.join("report.md"))?;
        Ok(Self { folder: folder.to_owned(), tables: Vec::new() })
    }

    pub fn is_empty(&self) -> bool {
        self.tables.iter().all(Table::is_empty)
    }

    pub fn add(&mut self, table: Table, bench: &Bench) -> Result<()> {
        self.tables.push(table);
        if self.is_empty() {
            return Ok(());
        }
        write_atomically(&self.folder.join("report.md"), |text| {
            writeln!(text, "# Benchmark\n\n{}", machine())?;
            writeln!(
                text,
                "Runs with no plan, or with one that failed the check: {}.",
                bench.unsafe_plans
            )?;
            self.tables.iter().try_for_each(|table| write!(text, "\n{table}"))
        })?;
        write_atomically(&self.folder.join("runs.csv"), |csv| write_csv(csv, &bench.records))?;
        if !bench.curves.is_empty() {
            let plot = Plot {
                title: "Planning time against fleet size".to_owned(),
                x_label: "robots".to_owned(),
                y_label: "seconds".to_owned(),
                curves: bench.curves.clone(),
            };
            write_plot(&self.folder.join("time.svg"), &plot)?;
        }
        Ok(())
    }
}

fn machine() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info
        .lines()
        .find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
    format!(
        "aa-sipp {}{} on {} with {} threads.",
        env!("CARGO_PKG_VERSION"),
        if cfg!(debug_assertions) { " (a debug build: its times mean little)" } else { "" },
        model.unwrap_or(std::env::consts::ARCH),
        std::thread::available_parallelism().map_or(1, usize::from)
    )
}

fn write_csv(output: &mut dyn Write, records: &[Record]) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(output);
    for (index, Record { suite, set, instance, robots, planner, options, run }) in
        records.iter().enumerate()
    {
        let optional =
            |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:.6}"));
        let cost = run.solved.then_some(run.cost);
        let fields = [
            ("suite", suite.clone()),
            ("set", set.clone()),
            ("instance", instance.clone()),
            ("robots", robots.to_string()),
            ("planner", (*planner).to_owned()),
            ("moves", name_of(options.moves)),
            ("order", name_of(options.order)),
            ("collision_test", name_of(options.collision_test)),
            ("threads", options.threads.to_string()),
            ("time_limit", options.time_limit.to_string()),
            ("improve", options.improve.to_string()),
            ("solved", u8::from(run.solved).to_string()),
            ("robots_planned", run.planned.to_string()),
            ("seconds", optional(Some(run.seconds))),
            ("wall_seconds", optional(Some(run.wall_seconds))),
            ("sum_of_costs", optional(cost)),
            ("sum_of_solo_costs", optional(run.solo_cost)),
            ("cost_over_solo", optional(super::runs::ratio(cost, run.solo_cost))),
            ("path_length", optional(run.path_length)),
            ("peak_megabytes", optional(run.megabytes)),
        ];
        if index == 0 {
            csv.write_record(fields.iter().map(|(name, _)| name))?;
        }
        csv.write_record(fields.iter().map(|(_, value)| value))?;
    }
    csv.flush()
}
