//! The parameters of the controller server and its costmap, as they are now.

use super::action::call;
use crate::ros::{Endpoints, Result};
use r2r::rcl_interfaces::srv::{GetParameters, ListParameters};
use r2r::{Client, ParameterValue as Value, QosProfile};
use std::collections::HashMap;
use std::time::Duration;
use tokio::sync::watch;

/// The parameters are read this often, since a server may be restarted or tuned.
pub(super) const READ_PERIOD: Duration = Duration::from_secs(3);

/// The parameters of one node.
#[derive(Clone, Debug, Default)]
pub(super) struct Values(pub HashMap<String, Value>);

impl Values {
    pub fn number(&self, name: &str) -> Option<f64> {
        match *self.0.get(name)? {
            Value::Double(value) => Some(value),
            Value::Integer(value) => Some(value as f64),
            _ => None,
        }
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        if let Value::Bool(value) = self.0.get(name)? { Some(*value) } else { None }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        if let Value::String(value) = self.0.get(name)? { Some(value) } else { None }
    }

    pub fn texts(&self, name: &str) -> &[String] {
        if let Some(Value::StringArray(values)) = self.0.get(name) { values } else { &[] }
    }

    /// The plugin of the list `kind` that a goal should name: `wanted`, or else the first.
    pub fn plugin<'a>(&'a self, kind: &str, wanted: &'a str) -> &'a str {
        self.texts(kind).first().filter(|_| wanted.is_empty()).map_or(wanted, String::as_str)
    }

    pub fn has_plugins(&self) -> bool {
        self.0.keys().any(|name| name.ends_with(".plugin"))
    }

    /// The speed that `controller` is set to, under the names of RPP, MPPI, DWB and Graceful.
    pub fn top_speed(&self, controller: &str) -> Option<f64> {
        ["desired_linear_vel", "max_linear_vel", "vx_max", "max_vel_x", "v_linear_max"]
            .iter()
            .find_map(|name| self.number(&format!("{controller}.{name}")))
    }
}

/// Each is `None` until its node has answered.
pub(super) struct Server {
    pub controller: watch::Receiver<Option<Values>>,
    pub costmap: watch::Receiver<Option<Values>>,
}

impl Server {
    /// Keeps reading the parameters of the node `name`.
    pub fn watch(node: &mut Endpoints, name: &str) -> Result<Self> {
        Ok(Self {
            controller: watch_node(node, name)?,
            costmap: watch_node(node, &format!("{}/local_costmap", costmap_namespace(name)))?,
        })
    }
}

/// The namespace of the node in which the controller server `name` keeps its costmap.
pub(super) fn costmap_namespace(name: &str) -> String {
    format!("{}local_costmap", &name[..name.rfind('/').map_or(0, |slash| slash + 1)])
}

fn watch_node(node: &mut Endpoints, name: &str) -> Result<watch::Receiver<Option<Values>>> {
    let (node, qos) = (node.raw(), QosProfile::services_default);
    let list = node.create_client(&format!("{name}/list_parameters"), qos())?;
    let get = node.create_client(&format!("{name}/get_parameters"), qos())?;
    let (sender, receiver) = watch::channel(None);
    tokio::spawn(async move {
        // r2r remembers a request until it is answered, so none goes to a node that is not there.
        while let (Ok(a), Ok(b)) = (r2r::Node::is_available(&list), r2r::Node::is_available(&get)) {
            let _ = futures::future::join(a, b).await;
            if let Some(values) = read(&list, &get).await {
                sender.send_replace(Some(values));
            }
            tokio::time::sleep(READ_PERIOD).await;
        }
    });
    Ok(receiver)
}

/// The names come first, since a node that is asked for one that it lacks gives no value at all.
async fn read(
    list: &Client<ListParameters::Service>,
    get: &Client<GetParameters::Service>,
) -> Option<Values> {
    let names = call(list, ListParameters::Request::default()).await?.result.names;
    let values = call(get, GetParameters::Request { names: names.clone() }).await?.values;
    let values = values.into_iter().map(|value| match value.type_ {
        1 => Value::Bool(value.bool_value),
        2 => Value::Integer(value.integer_value),
        3 => Value::Double(value.double_value),
        4 => Value::String(value.string_value),
        9 => Value::StringArray(value.string_array_value),
        _ => Value::NotSet,
    });
    Some(Values(names.into_iter().zip(values).collect()))
}
