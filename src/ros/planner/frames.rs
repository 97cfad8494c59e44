//! Poses in other frames than the map's, brought there through TF.
//!
//! TF is a lot of traffic on a radio, so nothing is subscribed to until such a pose has come.

use crate::formats::ros_name;
use crate::ros::Node;
use crate::ros::convert::{same_frame, time_of};
use crate::ros::transforms::{Transforms, isometry};
use nalgebra::Isometry3;
use r2r::geometry_msgs::msg::{Point, Pose, Quaternion, TransformStamped};
use std::collections::HashMap;
use std::time::Duration;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

/// A transform that changes is not used once it is this many seconds old.
const OLDEST: f64 = 2.0;

/// What the names of its topics begin with, its transforms, and whether they are static.
type Message = (String, Vec<TransformStamped>, bool);

/// The tree on `/tf`, and those of robots that have one each.
pub struct Frames {
    trees: HashMap<String, Transforms>,
    #[cfg_attr(not(feature = "tf"), allow(dead_code))]
    sender: UnboundedSender<Message>,
    messages: UnboundedReceiver<Message>,
}

impl Frames {
    pub fn new() -> Self {
        let (sender, messages) = unbounded_channel();
        Self { trees: HashMap::new(), sender, messages }
    }

    /// Takes in the transforms that have come.
    pub fn listen(&mut self) {
        while let Ok((prefix, transforms, is_static)) = self.messages.try_recv() {
            let tree = self.trees.entry(prefix).or_default();
            for TransformStamped { header, child_frame_id, transform } in transforms {
                let at = transform.translation;
                let pose = isometry([at.x, at.y, at.z], &transform.rotation);
                let stamp = (!is_static).then(|| time_of(&header.stamp).as_secs_f64());
                tree.set(&header.frame_id, &child_frame_id, pose, stamp);
            }
        }
    }

    /// Forgets what was stamped by a clock that has since been reset.
    pub fn reset(&mut self) {
        self.trees.values_mut().for_each(Transforms::forget_changing);
    }

    /// Brings `poses` from `frame` to `map`, and empties `frame`. The `robot`'s own tree comes before
    /// the shared one. After an error, which goes on from the name of what has the poses, nothing
    /// has changed.
    pub fn bring<'a>(
        &mut self,
        node: &Node,
        (frame, map): (&mut String, &str),
        robot: Option<&str>,
        poses: impl IntoIterator<Item = &'a mut Pose>,
    ) -> Result<(), String> {
        if frame.is_empty() || same_frame(frame, map) {
            return Ok(());
        }
        let now = node.now().unwrap_or(Duration::ZERO).as_secs_f64();
        let prefixes = robot.map(|name| ros_name(name) + "/").into_iter().chain(["/".to_owned()]);
        let chains = Vec::from_iter(prefixes.map(|it| self.tree(node, it).lookup(map, frame)));
        let why = match chains.into_iter().flatten().next() {
            Some(chain) if chain.oldest_stamp.is_none_or(|stamp| now - stamp <= OLDEST) => {
                poses.into_iter().for_each(|pose| *pose = transformed(&chain.transform, pose));
                frame.clear();
                return Ok(());
            }
            Some(_) => format!("their transform is over {OLDEST} s old"),
            None if cfg!(feature = "tf") => "TF does not connect them".to_owned(),
            None => "this build has no TF".to_owned(),
        };
        Err(format!("is in the frame {frame:?}, but the map is in {map:?}, and {why}"))
    }

    fn tree(&mut self, node: &Node, prefix: String) -> &Transforms {
        if !self.trees.contains_key(&prefix) {
            self.subscribe(node, &prefix);
        }
        self.trees.entry(prefix).or_default()
    }

    #[cfg(feature = "tf")]
    fn subscribe(&self, node: &Node, prefix: &str) {
        use crate::ros::qos::{BEST_EFFORT, LATCHED};
        let mut endpoints = node.lock();
        for (name, qos, is_static) in [("tf", BEST_EFFORT, false), ("tf_static", LATCHED, true)] {
            let (topic, prefix) = (format!("{prefix}{name}"), prefix.to_owned());
            let wrap = move |message: r2r::tf2_msgs::msg::TFMessage| {
                (prefix.clone(), message.transforms, is_static)
            };
            if let Err(error) = endpoints.subscribe(&topic, qos.keep_last(100), &self.sender, wrap)
            {
                tracing::error!("{error}");
            }
        }
    }

    #[cfg(not(feature = "tf"))]
    fn subscribe(&self, _: &Node, _: &str) {}
}

/// An orientation of all zeros means any heading, and so it stays.
fn transformed(transform: &Isometry3<f64>, Pose { position, orientation }: &Pose) -> Pose {
    let pose = transform * isometry([position.x, position.y, position.z], orientation);
    let (at, q) = (pose.translation, pose.rotation);
    let is_open = [orientation.x, orientation.y, orientation.z, orientation.w] == [0.0; 4];
    Pose {
        position: Point { x: at.x, y: at.y, z: at.z },
        orientation: if is_open {
            orientation.clone()
        } else {
            Quaternion { x: q.i, y: q.j, z: q.k, w: q.w }
        },
    }
}
