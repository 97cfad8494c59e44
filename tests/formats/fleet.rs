//! The fleet file.

use crate::samples::FLEET;
use crate::{Folder, assert_refused, edited};
use aa_sipp_fleet::formats::{FleetFile, FormatError, read_fleet, read_fleet_with};
use aa_sipp_fleet::model::{Drive, Place, Profile, Profiles, Robot, Task, Waypoint};

fn read(text: &str) -> Result<FleetFile, FormatError> {
    read_fleet(&Folder::new().write("fleet.yaml", text))
}

fn with(from: &str, to: &str) -> Result<FleetFile, FormatError> {
    read(&edited(FLEET, from, to))
}

#[test]
fn reads_robots_with_their_defaults_and_obstacles() {
    let fleet = read(FLEET).unwrap();
    let request = fleet.request().unwrap();
    let first = Robot::new("tb1", 0.22, 0.5);
    let second = Robot { max_turn_rate: Some(1.0), ..Robot::new("käfer", 0.3, 0.5) };
    let expected = [
        Task::new(first, Place::facing(1.0, 2.0, 0.0), Place::new(8.0, 3.5)),
        Task::new(second, Place::new(8.0, 2.0), Place::facing(1.0, 3.5, 1.57)),
        Task::new(Robot::new("dock", 0.22, 0.5), Place::new(5.0, 5.0), Place::new(5.0, 5.0)),
    ];
    assert_eq!(request.tasks, expected);
    assert_eq!(fleet.robots.iter().map(|r| r.pinned).collect::<Vec<_>>(), [false, false, true]);
    let person = &request.obstacles[0];
    assert_eq!((person.name.as_str(), person.radius, person.margin), ("person", 0.25, 0.1));
    let walk = [Waypoint::new(0.0, 4.0, 1.0, 0.0), Waypoint::new(10.0, 4.0, 6.0, 0.0)];
    assert_eq!(person.trajectory.waypoints(), walk);
    assert!(fleet.warnings.is_empty());
}

#[test]
fn a_name_that_looks_like_something_else_keeps_its_spelling() {
    for name in ["7", "007", "1.10", "1e3", "0x1F", "true", "no", "null"] {
        assert_eq!(with("tb1", name).unwrap().robots[0].name, name);
    }
}

#[test]
fn other_spellings_read_like_the_clean_file() {
    let clean = read(FLEET).unwrap().robots;
    for (from, to) in [
        ("radius: 0.3", "radius: \"0.3\""),
        ("radius: 0.3", "radius: 3e-1"),
        ("radius: 0.3", "radius: .3 # it's [wide"),
        ("radius: 0.3", "<<: {radius: 0.3, max_turn_rate: 9}"),
        ("pinned: true", "pinned: Yes"),
        ("defaults", "---\nformat: 1\ndefaults"),
        ("y: 6.0}\n", "y: 6.0}\n---\n"),
    ] {
        assert_eq!(with(from, to).unwrap().robots, clean, "{to}");
    }
}

#[test]
fn a_mistyped_key_gets_its_file_its_line_and_the_nearest_key() {
    let message = with("radius: 0.3", "raduis: 0.3").unwrap_err().to_string();
    assert!(message.contains(r#"fleet.yaml, line 7: unknown key "raduis""#), "{message}");
    for (from, to, line, nearest) in [
        ("radius: 0.3", "Radius: 0.3", 7, "radius"),
        ("max_speed", "speed", 1, "max_speed"),
        ("max_turn_rate", "max-turn-rate", 8, "max_turn_rate"),
        ("robots", "robot", 2, "robots"),
        ("yaw", "yaws", 6, "yaw"),
        ("waypoints", "way_points", 14, "waypoints"),
    ] {
        assert_refused(with(from, to), line, &format!("nearest valid one is \"{nearest}\""));
    }
}

#[test]
fn a_bad_value_gets_its_line_its_robot_and_its_field() {
    for bad in ["0", "-1", ".nan", ".inf", "wide", "[1]"] {
        assert_refused(with("radius: 0.3", &format!("radius: {bad}")), 7, "\"käfer\": radius must");
    }
    assert_refused(with("max_speed: 0.5", "max_speed: 0"), 1, "\"tb1\": max_speed must");
    assert_refused(with("radius: 0.3", "radius: 0,3"), 7, "decimal point");
    assert_refused(with("0.22", "0,22"), 1, "not a comma");
    assert_refused(with("[8.0, 2.0]", "[8,0, 2,0]"), 5, "not a list of 4");
    assert_refused(with("[8.0, 2.0]", "[8.0, 1e12]"), 5, "start must be between");
    assert_refused(with("käfer", "tb1"), 4, "used twice");
    assert_refused(with("käfer", ""), 4, "name must not be empty");
    assert_refused(with("max_turn_rate", "radius"), 8, "radius is given twice");
    assert_refused(with(", pinned: true", ""), 9, "\"dock\": goal is missing");
    assert_refused(with("t: 10", "t: -1"), 16, "earlier than");
    assert_refused(with("t: 10", "t: 0"), 14, "leave no time");
    assert_refused(with("    radius: 0.3", "\tradius: 0.3"), 7, "not tabs");
    assert_refused(with("name: käfer", "name:\u{a0}käfer"), 5, "no-break spaces");
    assert_refused(with("defaults", "format: 2\nwings: 2\ndefaults"), 1, "later release");
    assert_refused(read(&format!("{FLEET}---\n{FLEET}")), None, "several YAML documents");
    assert_refused(read("robots: []"), 1, "robots is empty");
}

#[test]
fn what_only_the_node_can_fill_in_is_refused_for_a_request() {
    let fleet = with("    start: [8.0, 2.0]\n", "").unwrap();
    assert_eq!(fleet.robots[1].start, None);
    assert_refused(fleet.request(), None, "\"käfer\" has no start");
    assert_refused(with("radius: 0.22, ", "").unwrap().request(), None, "\"tb1\" has no radius");
}

#[test]
fn warns_of_a_yaw_in_degrees() {
    assert!(with("1.57", "90").unwrap().warnings[0].contains("degrees"));
}

#[test]
fn a_profile_comes_from_the_robot_then_the_defaults_then_the_caller() {
    let text = edited(FLEET, "max_speed: 0.5", "max_speed: 0.5, goal_tolerance: 0.1, priority: -2");
    let text = edited(&text, "radius: 0.3", "priority: 3.0\n    goal_tolerance: 0");
    let mut given = Profile::default();
    (given.goal_tolerance, given.max_start_overlap) = (0.5, 0.02);
    let mut profiles = Profiles::new(given);
    read_fleet_with(&Folder::new().write("fleet.yaml", text), &mut profiles).unwrap();
    let values = ["tb1", "käfer", "stranger"].map(|name| profiles.of(name));
    let values = values.map(|it| (it.goal_tolerance, it.priority, it.max_start_overlap));
    assert_eq!(values, [(0.1, -2, 0.02), (0.0, 3, 0.02), (0.5, 0, 0.02)]);
    for bad in ["goal_tolerance: -1", "max_start_overlap: .nan", "priority: 1.5", "priority: high"]
    {
        let key = bad.split(':').next().unwrap();
        assert_refused(with("radius: 0.3", bad), 7, &format!("\"käfer\": {key} must"));
    }
}

#[test]
fn a_list_of_goals_is_called_one() {
    for stops in ["[[2, 2], [9, 1]]", "[{x: 2, y: 2}]", "[[1, 1], [2, 2], [3, 3], [4, 4]]"] {
        assert_refused(with("[8.0, 3.5]", stops), 3, "goal is a list of places");
    }
}

#[test]
fn the_keys_of_motion_come_from_the_robot_or_else_the_defaults() {
    let text = "defaults: {max_acceleration: 1, max_turn_acceleration: 3, drive: Omni}\n\
        robots: [{name: a, goal: [0, 0]}, \
        {name: b, goal: [1, 1], max_acceleration: 0.5, drive: differential, max_reverse_speed: 0.2}]";
    let mut profiles = Profiles::default();
    read_fleet_with(&Folder::new().write("fleet.yaml", text), &mut profiles).unwrap();
    let motion = |it: Profile| {
        (it.max_acceleration, it.max_turn_acceleration, it.drive, it.max_reverse_speed)
    };
    assert_eq!(motion(profiles.of("a")), (Some(1.0), Some(3.0), Drive::Omni, None));
    assert_eq!(motion(profiles.of("b")), (Some(0.5), Some(3.0), Drive::Differential, Some(0.2)));
}

#[test]
fn an_unusable_limit_of_motion_is_refused_by_robot_and_key() {
    for key in ["max_acceleration", "max_turn_acceleration", "max_reverse_speed", "drive"] {
        for value in ["0", "-1", ".inf", ".nan", "1e999", "fast"] {
            let given = format!("{key}: {value}");
            let own = with("max_turn_rate: 1.0", &given);
            assert_refused(own, 8, &format!("robot \"käfer\": {key} must be"));
            let shared = with("radius: 0.22", &given);
            assert_refused(shared, 1, &format!("robot \"tb1\": {key} must be"));
        }
    }
}
