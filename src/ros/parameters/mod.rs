//! A node's parameters: read once at start-up, checked, and then served read-only.

mod file;
mod sections;
mod services;

pub(super) use sections::unreadable_file;

use super::arguments::Arguments;
use super::node::lock;
use super::{Error, Result};
use clap::ValueEnum;
use indexmap::IndexMap;
use r2r::{Parameter, ParameterValue as Value};

/// The parameters that a node was started with.
#[derive(Default)]
pub struct Parameters {
    /// The name that the node has unless it is remapped.
    kind: String,
    given: IndexMap<String, Value>,
    /// The value in use of every parameter that the node has asked for.
    read: IndexMap<String, Value>,
}

impl Parameters {
    pub(super) fn of(kind: &str, node: &r2r::Node, arguments: &Arguments) -> Result<Self> {
        let given = sections::values_for(&node.fully_qualified_name()?, arguments);
        // ROS has accepted every file, but a pipe, for one, cannot be read a second time.
        let given = given.unwrap_or_else(|cause| {
            tracing::warn!("{cause}; so only sections named /** or exactly as this node count");
            let given = lock(&node.params);
            given.iter().map(|(name, given)| (name.clone(), given.value.clone())).collect()
        });
        Ok(Self { kind: kind.to_owned(), given, ..Self::default() })
    }

    /// A finite number, which may be written as an integer.
    pub fn number(&mut self, name: &str, default: f64) -> Result<f64> {
        let value = match self.given.get(name) {
            None => default,
            Some(&Value::Double(value)) if value.is_finite() => value,
            Some(&Value::Integer(value)) => value as f64,
            Some(_) => return Err(self.refuse(name, "a finite number")),
        };
        Ok(self.keep(name, value, Value::Double))
    }

    /// A number above zero.
    pub fn positive(&mut self, name: &str, default: f64) -> Result<f64> {
        let value = self.number(name, default)?;
        if value > 0.0 { Ok(value) } else { Err(self.refuse(name, "above zero")) }
    }

    /// A number above zero, or the text `none`, which is the default.
    pub(super) fn limit(&mut self, name: &str) -> Result<Option<f64>> {
        const NONE: &str = "none";
        match self.given.get(name) {
            None => {}
            Some(Value::String(text)) if text.eq_ignore_ascii_case(NONE) => {}
            Some(_) => {
                let limit = self.positive(name, 0.0).map(Some);
                return limit.map_err(|_| self.refuse(name, "a finite number above zero, or none"));
            }
        }
        self.text(name, NONE).map(|_| None)
    }

    /// A whole number that is not negative.
    pub fn integer(&mut self, name: &str, default: u64) -> Result<u64> {
        let value = match self.given.get(name) {
            None => default,
            Some(&Value::Integer(value)) if value >= 0 => value as u64,
            Some(_) => return Err(self.refuse(name, "a whole number from zero up")),
        };
        Ok(self.keep(name, value, |value| Value::Integer(value as i64)))
    }

    /// `true` or `false`.
    pub fn flag(&mut self, name: &str, default: bool) -> Result<bool> {
        let value = match self.given.get(name) {
            None => default,
            Some(&Value::Bool(value)) => value,
            Some(_) => return Err(self.refuse(name, "true or false")),
        };
        Ok(self.keep(name, value, Value::Bool))
    }

    /// A text. An integer, such as a numeric robot name, counts as its digits.
    pub fn text(&mut self, name: &str, default: &str) -> Result<String> {
        let value = match self.given.get(name) {
            None => default.to_owned(),
            Some(Value::String(value)) => value.clone(),
            Some(Value::Integer(value)) => value.to_string(),
            Some(_) => return Err(self.refuse(name, "a text")),
        };
        Ok(self.keep(name, value, Value::String))
    }

    /// A list of texts, empty by default. Empty texts are dropped, since ROS cannot read `[]`.
    pub fn texts(&mut self, name: &str) -> Result<Vec<String>> {
        let mut values = match self.given.get(name) {
            None | Some(Value::NotSet) => Vec::new(),
            Some(Value::String(value)) => vec![value.clone()],
            Some(Value::StringArray(values)) => values.clone(),
            Some(Value::IntegerArray(values)) => values.iter().map(i64::to_string).collect(),
            Some(_) => return Err(self.refuse(name, "a list of texts")),
        };
        values.retain(|value| !value.is_empty());
        Ok(self.keep(name, values, Value::StringArray))
    }

    /// One of the names of `T`, in any letter case, with hyphens or underscores.
    pub fn choice<T: ValueEnum>(&mut self, name: &str, default: T) -> Result<T> {
        let name_of = |value: &T| Some(value.to_possible_value()?.get_name().to_owned());
        let plain = |text: &str| text.to_lowercase().replace('_', "-");
        let text = plain(&self.text(name, &name_of(&default).unwrap_or_default())?);
        let values = T::value_variants().iter();
        let chosen = values.clone().find(|value| name_of(value).is_some_and(|n| plain(&n) == text));
        chosen.cloned().ok_or_else(|| {
            let names: Vec<_> = values.filter_map(name_of).collect();
            self.refuse(name, &format!("one of {}", names.join(", ")))
        })
    }

    fn keep<T: Clone>(&mut self, name: &str, value: T, wrap: fn(T) -> Value) -> T {
        self.read.insert(name.to_owned(), wrap(value.clone()));
        value
    }

    /// The error for a value of `name` that is not `expected`.
    pub fn refuse(&self, name: &str, expected: &str) -> Error {
        let found = match self.given.get(name) {
            None => "unset".to_owned(),
            Some(Value::Bool(value)) => value.to_string(),
            Some(Value::Integer(value)) => value.to_string(),
            Some(Value::Double(value)) => format!("{value:?}"),
            Some(Value::String(value)) => format!("{value:?}"),
            Some(other) => format!("of type {}", other.type_name()),
        };
        Error::Input(format!("the parameter {name} must be {expected}, but is {found}"))
    }

    /// Warns of parameters that had no effect, and makes the parameter services of `node`.
    pub(super) fn serve(
        mut self,
        node: &mut r2r::Node,
    ) -> Result<impl Future<Output = ()> + use<>> {
        if self.flag("use_sim_time", false)? {
            node.get_time_source().enable_sim_time(node)?;
        }
        // Only a warning: under `/**`, one file holds the parameters of many nodes.
        for name in self.given.keys().filter(|name| !self.read.contains_key(*name)) {
            let nearest = self.read.keys().min_by_key(|known| strsim::levenshtein(known, name));
            let nearest = nearest.map_or("", String::as_str);
            tracing::warn!("ignoring the unknown parameter {name}; the nearest is {nearest}");
        }
        services::open(node, services::Table::new(&self.kind, self.read))
    }
}

/// For a program that serves these parameters on an r2r node of its own.
impl r2r::RosParams for Parameters {
    fn register_parameters(
        &mut self,
        _prefix: &str,
        _parameter: Option<Parameter>,
        all: &mut IndexMap<String, Parameter>,
    ) -> r2r::Result<()> {
        all.clear();
        all.extend(
            self.read.iter().map(|(name, value)| (name.clone(), Parameter::new(value.clone()))),
        );
        Ok(())
    }

    fn get_parameter(&mut self, name: &str) -> r2r::Result<Value> {
        self.read.get(name).cloned().ok_or(r2r::Error::InvalidParameterName { name: name.into() })
    }

    fn set_parameter(&mut self, name: &str, value: &Value) -> r2r::Result<()> {
        self.check_parameter(name, value)
    }

    fn check_parameter(&self, name: &str, _value: &Value) -> r2r::Result<()> {
        let msg = format!("it is {}", services::READ_ONLY);
        Err(r2r::Error::ParameterValueConv { name: name.into(), msg })
    }
}
