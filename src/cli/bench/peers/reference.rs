//! Running the authors' planner, PathPlanning/AA-SIPP-m.

use super::Job;
use super::process::figure;
use crate::cli::bench::Result;
use crate::cli::bench::instance::Instance;
use crate::cli::bench::runs::Run;
use crate::formats::{print_xml_with, write_atomically};
use std::process::Command;

pub(super) fn run(job: &Job, plain: bool, diagonals: bool) -> Result<Run> {
    let (loaded, tasks) = (job.loaded, &job.loaded.request.tasks);
    // It writes its log beside its input, so even an XML instance is copied.
    let input = job.scratch.join("reference.xml");
    write_atomically(&input, |xml| match job.instance {
        Instance::Xml(file) => xml.write_all(&std::fs::read(file)?),
        _ => print_xml_with(xml, loaded.planner.map(), tasks, &loaded.options, plain, diagonals),
    })?;
    job.watch(Command::new(job.binary).arg(&input), None, |printed| {
        let planned = figure(printed, "Agents solved:")? as usize;
        let (seconds, cost) = (figure(printed, "Runtime:")?, figure(printed, "Flowtime:")?);
        Some(Run { solved: planned == tasks.len(), planned, seconds, cost, ..Run::default() })
    })
}
