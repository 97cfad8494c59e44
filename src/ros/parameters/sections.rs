//! Which sections of the parameter files are for a node, and which value wins, as in rclcpp.
//!
//! r2r knows only `/**` and exact names, and drops every other section without a word.

use super::file::{self, Entry};
use crate::formats::FormatError;
use crate::ros::arguments::{Arguments, ParameterSource};
use indexmap::{IndexMap, IndexSet};
use r2r::ParameterValue as Value;

/// The values that `arguments` give to the node whose full name is `node`.
///
/// Sections of one name are merged, and a later value replaces an earlier one. Between sections of
/// different names, the one that first appeared later wins. A `-p` rule belongs to `/**`.
pub(super) fn values_for(
    node: &str,
    arguments: &Arguments,
) -> Result<IndexMap<String, Value>, FormatError> {
    let mut sections = IndexSet::new();
    let mut winners: IndexMap<String, (usize, Value)> = IndexMap::new();
    for source in &arguments.parameters {
        let (origin, entries) = match source {
            ParameterSource::File(path) => (path.display().to_string(), file::read(path)?),
            ParameterSource::Rule(rule) => {
                (format!("-p {rule}"), Vec::from_iter(file::read_rule(rule)))
            }
        };
        let (ours, others): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|entry| is_for(&entry.section, node));
        report_others(&origin, &others, !ours.is_empty(), node, &arguments.program);
        for Entry { section, name, value } in ours {
            let (rank, _) = sections.insert_full(section);
            match winners.get(&name) {
                Some((winner, kept)) if *winner > rank && *kept != value => tracing::warn!(
                    "{origin}: ignoring {name}, because the section {} sets it and outranks {}",
                    sections[*winner],
                    sections[rank],
                ),
                Some((winner, _)) if *winner > rank => {}
                _ => drop(winners.insert(name, (rank, value))),
            }
        }
    }
    Ok(winners.into_iter().map(|(name, (_, value))| (name, value)).collect())
}

/// The fault of the first parameter file that is not text or not YAML. ROS gives no cause.
pub(in crate::ros) fn unreadable_file(arguments: &Arguments) -> Option<FormatError> {
    arguments.parameters.iter().find_map(|source| match source {
        ParameterSource::File(path) => file::read(path).err(),
        ParameterSource::Rule(_) => None,
    })
}

fn parts(name: &str) -> Vec<&str> {
    name.strip_prefix('/').unwrap_or(name).split('/').collect()
}

/// Beyond rclcpp's rule, a bare name such as `follower` matches in every namespace.
fn is_for(section: &str, node: &str) -> bool {
    let node = parts(node);
    node.last() == Some(&section) || matches(&parts(section), &node)
}

/// `*` stands for one part of a name, and `**` for any number of parts.
fn matches(pattern: &[&str], name: &[&str]) -> bool {
    // Whether the pattern so far matches the first 0, 1, 2, ... parts of the name.
    let mut matched: Vec<_> = (0..=name.len()).map(|length| length == 0).collect();
    for &part in pattern {
        let before = matched.clone();
        for (length, is_matched) in matched.iter_mut().enumerate() {
            *is_matched = match part {
                "**" => before[..=length].contains(&true),
                _ => length > 0 && before[length - 1] && (part == "*" || part == name[length - 1]),
            };
        }
    }
    matched[name.len()]
}

/// Logs the sections that are not for this node, with a warning for those that seem meant for it.
fn report_others(origin: &str, others: &[Entry], has_ours: bool, node: &str, program: &str) {
    let (namespace, name) = node.rsplit_once('/').unwrap_or_default();
    let seems_ours = |section: &&str| match section.rsplit('/').next().unwrap_or_default() {
        // One file may well have a section for each robot's follower.
        last if last == name => !has_ours,
        last => {
            last == program
                || strsim::damerau_levenshtein(&last.to_lowercase(), name) <= name.len() / 4
                || parts(section) == parts(namespace)
        }
    };
    let sections: IndexSet<_> = others.iter().map(|entry| entry.section.as_str()).collect();
    let (suspect, foreign): (Vec<_>, Vec<_>) = sections.into_iter().partition(seems_ours);
    for section in suspect {
        tracing::warn!("{origin}: ignoring the section {section}; use /** or {name} for {node}");
    }
    if !foreign.is_empty() {
        tracing::info!("{origin}: these sections are for other nodes: {}", foreign.join(", "));
    }
}

#[cfg(test)]
mod tests {
    use super::is_for;

    #[test]
    fn sections_match_as_in_rclcpp_or_by_the_bare_name() {
        let ours = "/** ** /**/follower **/follower /lab/** /*/*/follower /lab/*/* lab/tb1/follower \
            /lab/tb1/follower /**/tb1/** /lab/tb1/**/follower follower";
        for section in ours.split(' ') {
            assert!(is_for(section, "/lab/tb1/follower"), "{section}");
        }
        let others = "/follower /* /*/follower tb1/follower /lab/tb1 /**/tb2/* /**/planner /lab/*";
        for section in others.split(' ') {
            assert!(!is_for(section, "/lab/tb1/follower"), "{section}");
        }
    }
}
