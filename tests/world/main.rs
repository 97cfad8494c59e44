//! The Gazebo world: its walls, its robots, and the files that go with it.

mod command;

use aa_sipp_fleet::formats::gazebo::{MAX_WALLS, World, WorldError, walls};
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::{Drive, Place, Profiles, Request, Robot, Task};
use quick_xml::events::Event;
use std::collections::HashSet;

fn map(size: usize, is_blocked: impl Fn(usize, usize) -> bool) -> OccupancyMap {
    OccupancyMap::from_fn(size, size, 0.5, Frame::default(), is_blocked).unwrap()
}

/// Robots in a row, a metre apart.
fn fleet(names: &[&str]) -> Request {
    let task = |(index, name): (usize, &&str)| {
        let x = 1.0 + index as f64;
        Task::new(Robot::new(*name, 0.2, 0.5), Place::new(x, 1.0), Place::new(x, 5.0))
    };
    Request { tasks: names.iter().enumerate().map(task).collect(), obstacles: Vec::new() }
}

/// The `name` of every `tag` in a document, which must be well-formed.
fn names_of(xml: &str, tag: &str) -> Vec<String> {
    let (mut reader, mut names) = (quick_xml::Reader::from_str(xml), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) if element.name().as_ref() == tag.as_bytes() => {
                let name = element.try_get_attribute("name").unwrap().unwrap();
                names.push(name.unescape_value().unwrap().into_owned());
            }
            Event::Eof => return names,
            _ => {}
        }
    }
}

#[test]
fn each_blocked_pixel_lies_in_one_box_and_no_free_one_in_any() {
    let mut random = fastrand::Rng::with_seed(5);
    for density in [0.0, 0.05, 0.3, 0.6, 0.95, 1.0] {
        let bits: Vec<bool> = (0..70 * 70).map(|_| random.f64() < density).collect();
        let boxes = walls(&map(70, |column, row| bits[row * 70 + column])).unwrap();
        for (index, &is_blocked) in bits.iter().enumerate() {
            let centre = Point::new((index % 70) as f64 + 0.5, (index / 70) as f64 + 0.5) * 0.5;
            let covering = boxes.iter().filter(|wall| wall.distance(centre) == 0.0).count();
            assert_eq!(covering, usize::from(is_blocked), "pixel {index} at density {density}");
        }
    }
}

#[test]
fn a_room_is_four_boxes_inside_a_fence_of_four() {
    let is_wall = |at: usize| !(3..197).contains(&at);
    assert_eq!(walls(&map(200, |column, row| is_wall(column) || is_wall(row))).unwrap().len(), 8);
}

#[test]
fn the_fence_closes_a_map_without_walls() {
    let fence = walls(&map(10, |_, _| false)).unwrap();
    for outside in [[-0.01, 2.0], [5.01, 2.0], [2.0, -0.01], [2.0, 5.01], [5.01, 5.01]] {
        assert!(fence.iter().any(|wall| wall.distance(outside.into()) == 0.0), "{outside:?}");
    }
}

#[test]
fn a_map_of_speckles_is_refused() {
    const { assert!(400 * 400 / 2 > MAX_WALLS) };
    let speckles = map(400, |column, row| (column + row) % 2 == 0);
    assert_eq!(World::new(&speckles, &fleet(&[])), Err(WorldError::TooManyWalls));
}

#[test]
fn the_walls_take_the_origin_and_its_yaw() {
    let frame = Frame::new(-21.2, -14.9, 1.56);
    let turned = OccupancyMap::from_fn(4, 4, 1.0, frame, |c, r| (c, r) == (2, 1)).unwrap();
    let sdf = World::new(&turned, &fleet(&[])).unwrap().sdf;
    let model = &sdf[sdf.find("map-walls").unwrap()..];
    assert!(model.contains("<pose>-21.2 -14.9 0 0 0 1.56</pose>"));
    assert!(model.contains("<pose>2.5 1.5 0.3 0 0 0</pose>"));
}

#[test]
fn odd_names_give_plain_distinct_models_and_topics() {
    let names =
        ["</model>", "a: b\n- c", "\"&'", "world", "__x__", "map-walls", "a::b", "7", "a/b"];
    let world = World::new(&map(40, |_, _| false), &fleet(&names)).unwrap();
    let models = names_of(&world.sdf, "model");
    assert_eq!(models.iter().collect::<HashSet<_>>().len(), names.len() + 2);
    for model in &models {
        assert!(model.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c)), "{model}");
        assert!(model != "world" && !model.starts_with("__"), "{model} is reserved");
    }
    let bridge: Vec<serde_yaml::Mapping> = serde_yaml::from_str(&world.bridge).unwrap();
    assert_eq!(bridge.len(), 2 + 3 * names.len());
    for entry in &bridge[1..] {
        let topic = entry["gz_topic_name"].as_str().unwrap();
        assert!(world.sdf.contains(&format!("topic>{topic}</")), "no plugin has {topic}");
    }
    let rviz: serde_yaml::Value = serde_yaml::from_str(&world.rviz).unwrap();
    let goal_tool = &rviz["Visualization Manager"]["Tools"][1];
    assert_eq!(goal_tool["Topic"]["Value"], "/_x3C/model_x3E/fleet_goal");
}

#[test]
fn the_clock_is_bridged_once_and_nothing_both_ways() {
    let world = World::new(&map(20, |_, _| false), &fleet(&["a", "b"])).unwrap();
    let bridge: Vec<serde_yaml::Mapping> = serde_yaml::from_str(&world.bridge).unwrap();
    assert_eq!(bridge.iter().filter(|entry| entry["ros_topic_name"] == "/clock").count(), 1);
    assert_eq!(bridge[1]["ros_topic_name"], "/tf");
    assert_eq!(bridge[1]["publisher_queue"], 20, "ten poses of each robot");
    for entry in &bridge {
        let is_command = entry["ros_topic_name"].as_str().unwrap().ends_with("/cmd_vel");
        assert_eq!(entry["direction"], if is_command { "ROS_TO_GZ" } else { "GZ_TO_ROS" });
    }
}

#[test]
fn fleets_that_cannot_be_put_down_are_refused_by_name() {
    let refusal = |map: &OccupancyMap, fleet: &Request| World::new(map, fleet).unwrap_err();
    let open = map(20, |_, _| false);
    assert!(matches!(refusal(&open, &fleet(&["7", "robot_7"])), WorldError::NameClash(_)));
    let in_wall = refusal(&map(20, |column, _| column == 4), &fleet(&["a", "b"]));
    assert_eq!(in_wall, WorldError::StartInWall("b".into()));
    let mut crowded = fleet(&["a", "b"]);
    crowded.tasks[1].start = Place::new(1.3, 1.0);
    assert_eq!(refusal(&open, &crowded), WorldError::StartsOverlap("a".into(), "b".into()));
    crowded.tasks[1].start = Place::new(-3.0, 1.0);
    assert_eq!(refusal(&open, &crowded), WorldError::StartInWall("b".into()));
}

#[test]
fn each_robot_has_its_own_drive_and_accelerations() {
    let mut profiles = Profiles::default();
    let mut profile = profiles.of("slow");
    (profile.max_acceleration, profile.max_turn_acceleration) = (Some(0.4), Some(1.5));
    profiles.set("slow", profile);
    profile.drive = Drive::Omni;
    profiles.set("omni", profile);
    let robots = fleet(&["plain", "slow", "omni"]);
    let sdf = World::with_profiles(&map(20, |_, _| false), &robots, &profiles).unwrap().sdf;
    let [plain, slow, omni] = sdf.split("<model ").skip(3).collect::<Vec<_>>()[..] else {
        panic!("expected three robots");
    };
    assert!(plain.contains("<max_linear_acceleration>2.5<") && plain.contains("::DiffDrive"));
    assert!(slow.contains("<min_linear_acceleration>-0.4<"));
    assert!(slow.contains("<max_angular_acceleration>1.5<") && slow.contains("::DiffDrive"));
    assert!(omni.contains("::MecanumDrive") && omni.contains("<max_acceleration>1.5<"));
    assert_eq!(omni.matches("<fdir1 ").count(), 4);
    let joints = names_of(&sdf, "joint");
    for wheel in ["front_left", "front_right", "back_left", "back_right"] {
        assert!(joints.contains(&format!("{wheel}_wheel_joint")));
        assert!(omni.contains(&format!("<{wheel}_joint>{wheel}_wheel_joint<")));
    }
}
