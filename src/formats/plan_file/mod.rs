//! Plans and traces as JSON.

mod record;
mod shift;

pub(super) use shift::EndedTask;
pub(crate) use shift::ShiftRecord;

use super::text::Source;
use super::{FormatError, spelling, write_atomically};
use crate::model::{Plan, Profiles};
use record::{PlanRecord, from_record, to_record};
use serde::Serialize;
use std::io::{self, Write};
use std::path::Path;

const MAX_MEGABYTES: u64 = 1000;

/// Reads a plan or a trace. Its numbers are checked, but not its safety.
pub fn read_plan(path: &Path) -> Result<Plan, FormatError> {
    read_plan_with(path, &mut Profiles::default())
}

/// As [`read_plan`], and writes what the file says of its robots' profiles over those in `profiles`.
pub fn read_plan_with(path: &Path, profiles: &mut Profiles) -> Result<Plan, FormatError> {
    read_trace(path, profiles).map(|(plan, _)| plan)
}

/// As [`read_plan_with`], with the shift that the file records, if it has one.
pub(crate) fn read_trace(
    path: &Path,
    profiles: &mut Profiles,
) -> Result<(Plan, Option<ShiftRecord>), FormatError> {
    let source = Source::read(path, MAX_MEGABYTES)?;
    let mut record: PlanRecord = serde_json::from_str(&source.text)
        .map_err(|error| source.error(error.line(), explain(&error)))?;
    let shift = record.shift.take();
    let plan = from_record(record, profiles).map_err(|cause| source.error(None, cause))?;
    shift
        .iter()
        .try_for_each(|it| it.validate(&plan))
        .map_err(|cause| source.error(None, cause))?;
    Ok((plan, shift))
}

/// Writes a plan or a trace, all at once or not at all.
pub fn write_plan(path: &Path, plan: &Plan) -> Result<(), FormatError> {
    write_plan_with(path, plan, &Profiles::default())
}

/// As [`write_plan`], with as much of the robots' `profiles` as the verifier needs.
pub fn write_plan_with(path: &Path, plan: &Plan, profiles: &Profiles) -> Result<(), FormatError> {
    write_atomically(path, |output| print_plan_with(output, plan, profiles))
}

/// As [`write_plan_with`], with the places and the tasks of the shift that made the `trace`.
pub(crate) fn write_shift_trace(
    path: &Path,
    trace: &Plan,
    profiles: &Profiles,
    shift: ShiftRecord,
) -> Result<(), FormatError> {
    let mut record = to_record(trace, profiles);
    record.shift = Some(shift);
    write_atomically(path, |output| print_record(output, &record))
}

/// Writes the JSON of a plan or a trace to `output`, with a line for each waypoint.
pub fn print_plan(output: &mut dyn Write, plan: &Plan) -> io::Result<()> {
    print_plan_with(output, plan, &Profiles::default())
}

/// As [`print_plan`], with as much of the robots' `profiles` as the verifier needs.
pub fn print_plan_with(output: &mut dyn Write, plan: &Plan, profiles: &Profiles) -> io::Result<()> {
    print_record(output, &to_record(plan, profiles))
}

fn print_record(output: &mut dyn Write, record: &PlanRecord) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::with_formatter(&mut *output, Layout { depth: 0 });
    record.serialize(&mut serializer)?;
    writeln!(output)
}

/// serde's message, with the nearest valid word where it lists the valid ones.
fn explain(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    for (prefix, kind) in [("unknown field `", "key"), ("unknown variant `", "status")] {
        if let Some((word, valid)) =
            message.strip_prefix(prefix).and_then(|m| m.rsplit_once("`, expected"))
        {
            let valid: Vec<_> = valid.split('`').skip(1).step_by(2).collect();
            return spelling::unknown(kind, word, &valid);
        }
    }
    let kind = if error.is_data() { "" } else { "cannot be read as JSON: " };
    format!(
        "{kind}{} (column {})",
        message.replace("expected f64", "expected a number"),
        error.column()
    )
}

/// Starts a new line for each item of a list, and keeps objects on theirs.
struct Layout {
    depth: usize,
}

impl serde_json::ser::Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, output: &mut W) -> io::Result<()> {
        self.depth += 1;
        output.write_all(b"[")
    }

    fn end_array<W: Write + ?Sized>(&mut self, output: &mut W) -> io::Result<()> {
        self.depth -= 1;
        output.write_all(b"]")
    }

    fn begin_array_value<W: Write + ?Sized>(
        &mut self,
        output: &mut W,
        first: bool,
    ) -> io::Result<()> {
        write!(output, "{}\n{:2$}", if first { "" } else { "," }, "", 2 * self.depth)
    }

    fn begin_object_key<W: Write + ?Sized>(
        &mut self,
        output: &mut W,
        first: bool,
    ) -> io::Result<()> {
        output.write_all(if first { b"" } else { b", " })
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, output: &mut W) -> io::Result<()> {
        output.write_all(b": ")
    }
}
