//! `aa-sipp bench`.
//!
//! Every plan is made by a fresh `aa-sipp plan` process, as a user would make it. So no run
//! profits from the one before, and its peak memory is its own.

mod cases;
mod generate;
mod instance;
mod ours;
mod peers;
mod report;
mod runs;
mod session;
mod sets;
mod suites;

use super::console::say;
use super::{Outcome, Verdict};
use crate::formats::FormatError;
use clap::ValueEnum;
use report::Report;
use session::Bench;
use std::path::PathBuf;
use std::time::Instant;
use suites::Suite;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder of benchmark data; sets whose files are not there are skipped
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    #[command(flatten)]
    binaries: peers::Binaries,
    /// Seconds for CBS and for ECBS on one instance; the paper gave them 300
    #[arg(long, value_name = "S", default_value_t = 30, requires = "eecbs")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=86_400))]
    eecbs_time_limit: u32,
    /// The suites to run, with commas between them [default: all]
    #[arg(long, alias = "suites", value_delimiter = ',')]
    suite: Vec<Suite>,
    /// Run at most N instances of each set
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    instances: Option<u32>,
    /// Run only the sets whose names hold this text
    #[arg(long, value_name = "TEXT")]
    set: Option<String>,
    /// The folder for report.md, runs.csv and time.svg
    #[arg(long, short, value_name = "DIR", default_value = "bench-results")]
    output: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    if !args.data.is_dir() {
        return Err(FormatError::new(&args.data, "there is no such folder").into());
    }
    let mut bench = Bench::new(args)?;
    let mut report = Report::new(&args.output)?;
    let suites = if args.suite.is_empty() { Suite::value_variants() } else { &args.suite };
    for &suite in suites {
        let begun = Instant::now();
        bench.suite = name_of(suite);
        let mut table = suite.run(&mut bench)?;
        table.notes.append(&mut bench.skipped);
        if table.is_empty() && table.notes.is_empty() {
            continue;
        }
        table.note(format!("Suite `{}` took {:.0} s.", bench.suite, begun.elapsed().as_secs_f64()));
        say(&table);
        report.add(table, &bench)?;
    }
    if report.is_empty() {
        return Err("nothing was run: no set that was asked for has its files in --data".into());
    }
    say(format!("The results are in {}.", args.output.display()));
    Ok(Verdict::success_if(bench.unsafe_plans == 0))
}

/// A choice as the command line spells it.
fn name_of(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
