//! What the ROS graph says about the topics that this node publishes on.
//!
//! For a topic with several types, r2r's list of topics has their number and the first of them
//! right, but reads the others from the wrong place. So it is used as little as possible.

use r2r::Node;

/// The full name of `topic` in `namespace`, unless it is remapped.
pub(super) fn resolve(namespace: &str, topic: &str) -> String {
    if topic.starts_with('/') {
        topic.to_owned()
    } else {
        format!("{}/{topic}", namespace.trim_end_matches('/'))
    }
}

/// The names of the other nodes that publish where `node` publishes `topic`. If that has been
/// remapped, it is found by its `kinds` of message.
#[cfg(feature = "nav2")]
pub(super) fn rivals(node: &Node, topic: &str, kinds: &[&str]) -> Vec<String> {
    others_on(node, &resolve(&node.namespace().unwrap_or_default(), topic))
        .or_else(|| topics_of(node, kinds).find_map(|(topic, _)| others_on(node, &topic)))
        .unwrap_or_default()
}

/// Whether `node` publishes one of `kinds` on a topic that has another type as well.
pub(super) fn has_mixed_types(node: &Node, kinds: &[&str]) -> bool {
    topics_of(node, kinds).any(|(topic, types)| types > 1 && others_on(node, &topic).is_some())
}

/// The topics of one of these `kinds`, each with its number of types.
fn topics_of(node: &Node, kinds: &[&str]) -> impl Iterator<Item = (String, usize)> {
    let topics = node.get_topic_names_and_types().unwrap_or_default().into_iter();
    topics
        .filter(|(_, types)| types.first().is_some_and(|first| kinds.contains(&first.as_str())))
        .map(|(topic, types)| (topic, types.len()))
}

/// The other publishers on the topic of this full name, if `node` is one.
fn others_on(node: &Node, topic: &str) -> Option<Vec<String>> {
    let (name, namespace) = (node.name().ok()?, node.namespace().ok()?);
    let publishers = node.get_publishers_info_by_topic(topic, false).ok()?.into_iter();
    let (ours, others): (Vec<_>, Vec<_>) =
        publishers.partition(|each| each.node_name == name && each.node_namespace == namespace);
    (!ours.is_empty()).then(|| others.into_iter().map(|each| each.node_name).collect())
}
