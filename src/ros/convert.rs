//! Standard ROS messages to and from the library's types.

use crate::geometry::Point;
use crate::map::{Frame, OccupancyGrid};
use crate::model::{Trajectory, Waypoint};
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg as geometry;
use r2r::nav_msgs::msg as nav;
use r2r::std_msgs::msg::Header;
use std::time::Duration;

/// A ROS time as a stamp.
pub fn stamp(time: Duration) -> Time {
    Time { sec: time.as_secs().try_into().unwrap_or(i32::MAX), nanosec: time.subsec_nanos() }
}

/// A stamp as a ROS time. A negative one counts as zero.
pub fn time_of(stamp: &Time) -> Duration {
    u64::try_from(stamp.sec).map_or(Duration::ZERO, |sec| Duration::new(sec, stamp.nanosec))
}

/// The time `seconds` after `epoch`, or before it if negative.
pub fn time_after(epoch: Duration, seconds: f64) -> Duration {
    let offset = Duration::try_from_secs_f64(seconds.abs()).unwrap_or(Duration::MAX);
    if seconds < 0.0 { epoch.saturating_sub(offset) } else { epoch.saturating_add(offset) }
}

/// The seconds from `epoch` to `time`, negative if `time` is the earlier.
pub fn seconds_since(epoch: Duration, time: Duration) -> f64 {
    time.saturating_sub(epoch).as_secs_f64() - epoch.saturating_sub(time).as_secs_f64()
}

/// A header with this frame and time.
pub fn header(frame: &str, time: Duration) -> Header {
    Header { stamp: stamp(time), frame_id: frame.to_owned() }
}

/// Whether two frame names mean the same frame. A leading slash is a habit from ROS 1.
pub fn same_frame(a: &str, b: &str) -> bool {
    a.trim_start_matches('/') == b.trim_start_matches('/')
}

/// The heading of an orientation, which need not be normalized. All zeros give zero.
pub fn yaw_of(q: &geometry::Quaternion) -> f64 {
    (2.0 * (q.w * q.z + q.x * q.y)).atan2(q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
}

/// The position of a pose in the plane.
pub fn position_of(pose: &geometry::Pose) -> Point {
    Point::new(pose.position.x, pose.position.y)
}

/// A point on the floor.
pub fn point(position: Point) -> geometry::Point {
    geometry::Point { x: position.x, y: position.y, z: 0.0 }
}

/// A pose on the floor.
pub fn pose(position: Point, yaw: f64) -> geometry::Pose {
    let (z, w) = (yaw / 2.0).sin_cos();
    let orientation = geometry::Quaternion { x: 0.0, y: 0.0, z, w };
    geometry::Pose { position: point(position), orientation }
}

/// A path whose poses are stamped with their waypoints' times, counted from `epoch`.
pub fn timed_path(trajectory: &Trajectory, epoch: Duration, path_header: &Header) -> nav::Path {
    let stamped = |waypoint: &Waypoint| geometry::PoseStamped {
        header: header(&path_header.frame_id, time_after(epoch, waypoint.t)),
        pose: pose(waypoint.position, waypoint.yaw),
    };
    let poses = trajectory.waypoints().iter().map(stamped).collect();
    nav::Path { header: path_header.clone(), poses }
}

/// The grid of a map message, unchecked.
pub fn grid_of(message: nav::OccupancyGrid) -> OccupancyGrid {
    let nav::MapMetaData { resolution, width, height, origin, .. } = message.info;
    OccupancyGrid {
        width: width as usize,
        height: height as usize,
        // By way of its shortest decimal, a float32 0.05 becomes 0.05 and not 0.0500000007.
        resolution: resolution.to_string().parse().unwrap_or(f64::from(resolution)),
        frame: Frame::new(origin.position.x, origin.position.y, yaw_of(&origin.orientation)),
        data: message.data,
    }
}

/// A grid as a map message.
pub fn grid_message(grid: OccupancyGrid, header: Header) -> nav::OccupancyGrid {
    let info = nav::MapMetaData {
        map_load_time: header.stamp.clone(),
        resolution: grid.resolution as f32,
        width: grid.width as u32,
        height: grid.height as u32,
        origin: pose(grid.frame.origin(), grid.frame.yaw()),
    };
    nav::OccupancyGrid { header, info, data: grid.data }
}
