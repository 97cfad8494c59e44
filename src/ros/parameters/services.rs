//! The standard parameter services, for parameters that cannot change.
//!
//! r2r has such services too, but they cannot mark a parameter as read-only.

use crate::ros::Result;
use futures::future::{BoxFuture, join_all, ready};
use futures::{FutureExt, StreamExt};
use r2r::rcl_interfaces::msg::{
    ListParametersResult, Parameter, ParameterDescriptor, ParameterValue, SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
    SetParametersAtomically,
};
use r2r::{ParameterValue as Value, QosProfile, WrappedServiceTypeSupport};
use std::collections::HashMap;
use std::sync::Arc;

/// For each node, the description of each parameter.
const DESCRIPTIONS: &str = include_str!("descriptions.yaml");
pub(super) const READ_ONLY: &str = "read-only; restart the node with the new value";

struct Entry {
    name: String,
    value: ParameterValue,
    description: String,
}

/// The parameters in use, in the order in which the node read them.
pub(super) struct Table(Vec<Entry>);

impl Table {
    /// `kind` is the name that the node has unless it is remapped.
    pub fn new(kind: &str, values: impl IntoIterator<Item = (String, Value)>) -> Self {
        let all: HashMap<String, HashMap<String, String>> =
            serde_yaml::from_str(DESCRIPTIONS).unwrap_or_default();
        let entry = |(name, value): (String, Value)| {
            let found = [kind, "every node"].iter().find_map(|node| all.get(*node)?.get(&name));
            Entry { description: found.cloned().unwrap_or_default(), value: message(value), name }
        };
        Self(values.into_iter().map(entry).collect())
    }

    fn find(&self, name: &str) -> Option<&Entry> {
        self.0.iter().find(|entry| entry.name == name)
    }

    fn value(&self, name: &str) -> ParameterValue {
        self.find(name).map(|entry| entry.value.clone()).unwrap_or_default()
    }

    fn describe(&self, name: &str) -> ParameterDescriptor {
        let entry = self.find(name);
        ParameterDescriptor {
            name: name.to_owned(),
            type_: self.value(name).type_,
            description: entry.map(|entry| entry.description.clone()).unwrap_or_default(),
            read_only: entry.is_some(),
            ..Default::default()
        }
    }

    /// No name has a dot, so a prefix selects only the parameter that it names.
    fn list(&self, prefixes: &[String]) -> ListParametersResult {
        let names = self.0.iter().map(|entry| entry.name.clone());
        let names = names.filter(|name| prefixes.is_empty() || prefixes.contains(name));
        ListParametersResult { names: names.collect(), prefixes: Vec::new() }
    }

    /// The answer to a request to set all of `parameters`.
    fn refuse(&self, parameters: &[Parameter]) -> SetParametersResult {
        let reason = parameters.first().map(|Parameter { name, .. }| match self.find(name) {
            Some(_) => format!("the parameter {name} is {READ_ONLY}"),
            None => format!("there is no parameter {name}"),
        });
        SetParametersResult { successful: reason.is_none(), reason: reason.unwrap_or_default() }
    }
}

/// Opens the services on `node`. They answer while the future runs.
pub(super) fn open(node: &mut r2r::Node, table: Table) -> Result<impl Future<Output = ()> + use<>> {
    let table = &Arc::new(table);
    let services = [
        serve::<ListParameters::Service>(node, "list_parameters", table, |table, asked| {
            ListParameters::Response { result: table.list(&asked.prefixes) }
        })?,
        serve::<GetParameters::Service>(node, "get_parameters", table, |table, asked| {
            let values = asked.names.iter().map(|name| table.value(name));
            GetParameters::Response { values: values.collect() }
        })?,
        serve::<GetParameterTypes::Service>(node, "get_parameter_types", table, |table, asked| {
            let types = asked.names.iter().map(|name| table.value(name).type_);
            GetParameterTypes::Response { types: types.collect() }
        })?,
        serve::<DescribeParameters::Service>(
            node,
            "describe_parameters",
            table,
            |table, asked| {
                let descriptors = asked.names.iter().map(|name| table.describe(name));
                DescribeParameters::Response { descriptors: descriptors.collect() }
            },
        )?,
        serve::<SetParameters::Service>(node, "set_parameters", table, |table, asked| {
            let results = asked.parameters.chunks(1).map(|one| table.refuse(one));
            SetParameters::Response { results: results.collect() }
        })?,
        serve::<SetParametersAtomically::Service>(
            node,
            "set_parameters_atomically",
            table,
            |table, asked| SetParametersAtomically::Response {
                result: table.refuse(&asked.parameters),
            },
        )?,
    ];
    Ok(join_all(services).map(drop))
}

fn serve<S>(
    node: &mut r2r::Node,
    name: &'static str,
    table: &Arc<Table>,
    answer: fn(&Table, &S::Request) -> S::Response,
) -> Result<BoxFuture<'static, ()>>
where
    S: WrappedServiceTypeSupport<Request: Send> + 'static,
{
    let (table, topic) = (Arc::clone(table), format!("{}/{name}", node.name()?));
    let requests = node.create_service::<S>(&topic, QosProfile::default())?;
    let answers = requests.for_each(move |request| {
        let response = answer(&table, &request.message);
        if let Err(error) = request.respond(response) {
            tracing::warn!("cannot answer {name}: {error}");
        }
        ready(())
    });
    Ok(answers.boxed())
}

/// The numbers are those of `rcl_interfaces/msg/ParameterType`.
fn message(value: Value) -> ParameterValue {
    let none = ParameterValue::default();
    match value {
        Value::Bool(bool_value) => ParameterValue { type_: 1, bool_value, ..none },
        Value::Integer(integer_value) => ParameterValue { type_: 2, integer_value, ..none },
        Value::Double(double_value) => ParameterValue { type_: 3, double_value, ..none },
        Value::String(string_value) => ParameterValue { type_: 4, string_value, ..none },
        Value::StringArray(string_array_value) => {
            ParameterValue { type_: 9, string_array_value, ..none }
        }
        _ => none,
    }
}
