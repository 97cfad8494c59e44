//! The `<algorithm>` and `<options>` sections.

use super::element::{Element, Warnings};
use crate::formats::{FormatError, spelling};
use crate::model::{Moves, Options, Order};

/// The names of the orders in `<prioritization>`.
pub(super) const ORDERS: [(&str, Order); 4] = [
    ("fifo", Order::Given),
    ("shortest_first", Order::ShortestFirst),
    ("longest_first", Order::LongestFirst),
    ("random", Order::Random),
];
const ALGORITHM: [&str; 11] = [
    "allowanyangle",
    "prioritization",
    "timelimit",
    "planforturns",
    "inflatecollisionintervals",
    "connectedness",
    "rescheduling",
    "startsafeinterval",
    "waitbeforemove",
    "weight",
    "hweight",
];
const LOGGING: [&str; 4] = ["loglevel", "logpath", "logfilename", "logname"];

pub(super) struct Settings {
    pub options: Options,
    pub plan_for_turns: bool,
}

pub(super) fn read(
    algorithm: Option<&Element>,
    logging: Option<&Element>,
    warnings: &Warnings,
) -> Result<Settings, FormatError> {
    let options = Options { order: Order::Given, cell_size: Some(1.0), ..Options::default() };
    let mut settings = Settings { options, plan_for_turns: false };
    for (section, names) in [(algorithm, &ALGORITHM[..]), (logging, &LOGGING[..])] {
        let Some(section) = section else { continue };
        section.check_names(names, &[], warnings)?;
        for name in names {
            let Some(option) = section.child(name)? else { continue };
            let value = option.text.trim().to_lowercase();
            let ignored = settings.apply(name, &value).map_err(|must| option.invalid(must))?;
            settings.options.validate().map_err(|error| option.invalid(error.problem))?;
            if let Some(instead) = ignored {
                warnings.add(option, format!("<{name}> {value} is not honoured: {instead}"));
            }
        }
    }
    Ok(settings)
}

impl Settings {
    /// Takes one option, or says what happens in its place.
    fn apply(&mut self, name: &str, value: &str) -> Result<Option<&'static str>, String> {
        let number = || spelling::number(value);
        let options = &mut self.options;
        match name {
            _ if value.is_empty() => {}
            "allowanyangle" => {
                let allowed = spelling::flag(value)?;
                options.moves = if allowed { Moves::AnyAngle } else { Moves::Cardinal };
            }
            "prioritization" => match ORDERS.iter().find(|(name, _)| *name == value) {
                Some(&(_, order)) => options.order = order,
                None => {
                    let names = ORDERS.map(|(name, _)| name);
                    return Err(format!("has the {}", spelling::unknown("order", value, &names)));
                }
            },
            "planforturns" => self.plan_for_turns = spelling::flag(value)?,
            "inflatecollisionintervals" => options.time_margin = number()?,
            "timelimit" if number()? > 0.0 => options.time_limit = number()?.min(1e9),
            "timelimit" => return Ok(Some("there is always a limit, which --time-limit sets")),
            "connectedness" if number()? != 2.0 => {
                return Ok(Some("a cell has 8 neighbours, or 4 with cardinal moves"));
            }
            "waitbeforemove" if number()? != 0.0 => {
                return Ok(Some("robots wait only if they must"));
            }
            "weight" | "hweight" if number()? != 1.0 => {
                return Ok(Some("the search sets its own weight, about 1.02 at any angle"));
            }
            "rescheduling" => return Ok(Some("reordering and repair start by themselves")),
            "startsafeinterval" => return Ok(Some("the planner protects starts by itself")),
            "loglevel" if value == "0" || value == "none" => {}
            _ if LOGGING.contains(&name) => return Ok(Some("no log is written; use --output")),
            _ => {}
        }
        Ok(None)
    }
}
