//! The newest transform of each TF frame, and the chain between two frames.

use nalgebra::{Isometry3, Quaternion, UnitQuaternion};
use r2r::geometry_msgs::msg as geometry;
use std::collections::HashMap;

/// No robot's chain is this long, so a longer one is a loop.
const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug)]
struct Link {
    parent: String,
    transform: Isometry3<f64>,
    /// Seconds. `None` for a static transform.
    stamp: Option<f64>,
}

/// One frame's pose in another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Chain {
    pub transform: Isometry3<f64>,
    /// The stamp of the changing link nearest the frame asked for: for a robot, its odometry.
    pub nearest_stamp: Option<f64>,
    /// The oldest stamp of any changing link.
    pub oldest_stamp: Option<f64>,
}

/// A forest of frames. A leading slash in a name is ignored.
#[derive(Debug, Default)]
pub(super) struct Transforms(HashMap<String, Link>);

impl Transforms {
    /// Records the pose of `child` in `parent`.
    pub fn set(
        &mut self,
        parent: &str,
        child: &str,
        transform: Isometry3<f64>,
        stamp: Option<f64>,
    ) {
        let link = Link { parent: plain(parent).to_owned(), transform, stamp };
        self.0.insert(plain(child).to_owned(), link);
    }

    /// Forgets all but the static transforms, which are sent only once.
    pub fn forget_changing(&mut self) {
        self.0.retain(|_, link| link.stamp.is_none());
    }

    /// The pose of `frame` in `reference`, if they are connected.
    pub fn lookup(&self, reference: &str, frame: &str) -> Option<Chain> {
        let (mut down, mut up) = (self.ancestry(reference)?, self.ancestry(frame)?);
        let root =
            |name: &str, links: &[&Link]| links.last().map_or(name, |l| &l.parent).to_owned();
        if root(plain(reference), &down) != root(plain(frame), &up) {
            return None;
        }
        while down.last().zip(up.last()).is_some_and(|(a, b)| std::ptr::eq(*a, *b)) {
            down.pop();
            up.pop();
        }
        let compose = |links: &[&Link]| {
            links.iter().fold(Isometry3::identity(), |pose, link| link.transform * pose)
        };
        let stamps = || up.iter().chain(down.iter().rev()).filter_map(|link| link.stamp);
        Some(Chain {
            transform: compose(&down).inverse() * compose(&up),
            nearest_stamp: stamps().next(),
            oldest_stamp: stamps().reduce(f64::min),
        })
    }

    /// The links from `frame` up to its root.
    fn ancestry(&self, frame: &str) -> Option<Vec<&Link>> {
        let links =
            std::iter::successors(self.0.get(plain(frame)), |link| self.0.get(&link.parent));
        Some(links.take(MAX_DEPTH).collect::<Vec<_>>()).filter(|links| links.len() < MAX_DEPTH)
    }
}

/// A quaternion of all zeros counts as no rotation.
pub(super) fn isometry(position: [f64; 3], q: &geometry::Quaternion) -> Isometry3<f64> {
    let rotation = match Quaternion::new(q.w, q.x, q.y, q.z) {
        zero if zero.norm() == 0.0 => UnitQuaternion::identity(),
        other => UnitQuaternion::new_normalize(other),
    };
    Isometry3::from_parts(position.into(), rotation)
}

fn plain(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::Vector3;
    use std::f64::consts::FRAC_PI_2;

    fn planar(x: f64, y: f64, yaw: f64) -> Isometry3<f64> {
        Isometry3::new(Vector3::new(x, y, 0.0), Vector3::z() * yaw)
    }

    fn robot_in_a_world() -> Transforms {
        let mut tree = Transforms::default();
        tree.set("world", "map", planar(10.0, 0.0, 0.0), None);
        tree.set("/world", "odom", planar(11.0, 2.0, FRAC_PI_2), Some(4.0));
        tree.set("odom", "base_footprint", planar(3.0, 0.0, 0.0), Some(5.0));
        tree.set("base_footprint", "base_link", planar(0.5, 0.0, 0.0), None);
        tree
    }

    #[test]
    fn a_chain_runs_through_the_common_ancestor() {
        let chain = robot_in_a_world().lookup("map", "/base_link").unwrap();
        assert!((chain.transform.translation.vector - Vector3::new(1.0, 5.5, 0.0)).norm() < 1e-9);
        assert_eq!((chain.nearest_stamp, chain.oldest_stamp), (Some(5.0), Some(4.0)));
    }

    #[test]
    fn links_above_the_common_ancestor_do_not_count() {
        let chain = robot_in_a_world().lookup("odom", "base_link").unwrap();
        assert_eq!(chain.oldest_stamp, Some(5.0));
    }

    #[test]
    fn unconnected_frames_and_loops_give_nothing() {
        let mut tree = robot_in_a_world();
        assert_eq!(tree.lookup("map", "other/base_link"), None);
        tree.set("base_link", "odom", planar(0.0, 0.0, 0.0), None);
        assert_eq!(tree.lookup("odom", "base_link"), None);
    }

    #[test]
    fn static_transforms_outlive_a_clock_reset() {
        let mut tree = robot_in_a_world();
        tree.forget_changing();
        assert_eq!(tree.lookup("map", "base_link"), None);
        assert!(tree.lookup("world", "map").is_some());
    }
}
