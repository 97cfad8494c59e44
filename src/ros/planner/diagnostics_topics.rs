//! Where diagnostics are published.

use crate::ros::{Endpoints, Node, Publisher, Result, qos};
use r2r::diagnostic_msgs::msg::DiagnosticArray;

/// Aggregators listen here, whatever the namespaces of the nodes.
const GLOBAL: &str = "/diagnostics";

/// `diagnostics` in the planner's namespace, and also `/diagnostics` once another node uses that.
pub struct DiagnosticsTopics {
    publishers: Vec<Publisher<DiagnosticArray>>,
    reaches_global: bool,
}

impl DiagnosticsTopics {
    pub fn open(endpoints: &mut Endpoints) -> Result<Self> {
        let publishers = vec![endpoints.publisher("diagnostics", qos::NEWEST)?];
        let node = endpoints.raw();
        let (name, namespace) = (node.name()?, node.namespace()?);
        // The user may have remapped the one name to the other.
        let on_global = node.get_publishers_info_by_topic(GLOBAL, false)?;
        let is_remapped = on_global
            .iter()
            .any(|other| other.node_name == name && other.node_namespace == namespace);
        Ok(Self { publishers, reaches_global: is_remapped || namespace == "/" })
    }

    pub fn publish(&mut self, node: &Node, message: &DiagnosticArray) {
        if !self.reaches_global {
            let mut endpoints = node.lock();
            let topics = endpoints.raw().get_topic_names_and_types();
            if topics.is_ok_and(|topics| topics.contains_key(GLOBAL)) {
                self.reaches_global = true;
                match endpoints.publisher(GLOBAL, qos::NEWEST) {
                    Ok(publisher) => self.publishers.push(publisher),
                    Err(error) => tracing::error!("{error}"),
                }
            }
        }
        self.publishers.iter().for_each(|publisher| publisher.publish(message));
    }
}
