//! The plan file, and writing files safely.

use crate::samples::PLAN;
use crate::{Folder, assert_refused, edited};
use aa_sipp_fleet::formats::{
    FormatError, check_writable, read_plan, read_plan_with, write_atomically, write_plan,
    write_plan_with,
};
use aa_sipp_fleet::model::{Drive, Plan, Profiles, Status, Trajectory, Waypoint};
use std::fs;

pub fn read(text: &str) -> Result<Plan, FormatError> {
    read_plan(&Folder::new().write("plan.json", text))
}

#[test]
fn a_plan_survives_writing_and_reading_to_the_last_bit() {
    let mut plan = read(PLAN).unwrap();
    assert_eq!((plan.robots[1].status, &*plan.robots[1].message), (Status::NoRoute, "walled off"));
    plan.robots[0].robot.name = "a \"b\"\n<ü>".into();
    plan.robots[0].trajectory =
        Trajectory::new(vec![Waypoint::new(0.1 + 0.2, 1.0 / 3.0, -1e-17, 2.0_f64.sqrt())]).unwrap();
    (plan.lower_bound, plan.safety_margin, plan.notes) = (Some(0.25), 0.1, vec!["refined".into()]);
    let folder = Folder::new();
    write_plan(&folder.path("plan.json"), &plan).unwrap();
    assert_eq!(read_plan(&folder.path("plan.json")), Ok(plan));
}

#[test]
fn the_written_file_has_the_documented_keys() {
    let folder = Folder::new();
    write_plan(&folder.path("plan.json"), &read(PLAN).unwrap()).unwrap();
    let json: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.path("plan.json")).unwrap()).unwrap();
    let sample: serde_json::Value = serde_json::from_str(PLAN).unwrap();
    for key in ["format", "solved", "cell_size", "planning_time", "sum_of_costs", "makespan"] {
        assert_eq!(json[key], sample[key], "{key}");
    }
    for key in ["name", "status", "message", "radius", "waypoints"] {
        assert_eq!(json["robots"][1][key], sample["robots"][1][key], "{key}");
    }
}

#[test]
fn a_bad_plan_is_refused_with_its_cause() {
    let with = |from, to| read(&edited(PLAN, from, to));
    assert_refused(
        with("max_turn_rate", "max_turnrate"),
        3,
        "nearest valid one is \"max_turn_rate\"",
    );
    assert_refused(with("no_route", "noroute"), 5, "\"no_route\"");
    assert_refused(with("\"format\": 1", "\"format\": 2"), 1, "the file has format 2");
    assert_refused(with("\"radius\": 0.22, ", ""), 4, "radius");
    assert_refused(with("0.22", "-1"), None, "\"tb1\": radius must be");
    assert_refused(with("\"t\": 2.5", "\"t\": -1"), None, "\"tb1\": waypoint 1 is earlier");
    assert_refused(with("tb2", "tb1"), None, "used twice");
    assert_refused(read(&PLAN[..100]), 2, "cannot be read as JSON");
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_litter() {
    let folder = Folder::new();
    let path = folder.write("plan.json", "old");
    let result = write_atomically(&path, |output| {
        output.write_all(&[b'x'; 100_000])?;
        Err(std::io::Error::other("disk full"))
    });
    assert_refused(result, None, "disk full");
    check_writable(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
    assert_refused(check_writable(&folder.path("no/plan.json")), None, "there is no folder");
    assert_refused(check_writable(&folder.path("")), None, "it is a folder");
}

#[cfg(unix)]
#[test]
fn writing_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let (real, link) = (folder.write("real.json", "old"), folder.path("link.json"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    write_atomically(&link, |output| output.write_all(b"new")).unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&real).unwrap(), "new");
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn the_keys_of_motion_survive_and_are_checked() {
    let (folder, plan, mut profiles) = (Folder::new(), read(PLAN).unwrap(), Profiles::default());
    let mut profile = profiles.of("tb1");
    (profile.max_acceleration, profile.max_turn_acceleration) = (Some(0.5), Some(3.0));
    (profile.drive, profile.max_reverse_speed) = (Drive::Omni, Some(0.2));
    profiles.set("tb1", profile);
    let (path, mut found) = (folder.path("plan.json"), Profiles::default());
    write_plan_with(&path, &plan, &profiles).unwrap();
    assert_eq!(read_plan_with(&path, &mut found), Ok(plan));
    assert_eq!(found, profiles);

    let text = fs::read_to_string(path).unwrap();
    for (key, value) in [
        ("max_acceleration", "0.5"),
        ("max_turn_acceleration", "3.0"),
        ("max_reverse_speed", "0.2"),
        ("drive", "\"omni\""),
    ] {
        assert_eq!(text.matches(key).count(), 1, "the other robot has no {key}");
        let bad = if key == "drive" { "\"car\"" } else { "0" };
        let text = edited(&text, &format!("{key}\": {value}"), &format!("{key}\": {bad}"));
        let message = read(&text).unwrap_err().to_string();
        assert!(message.contains(&format!("robot \"tb1\": {key} must be")), "{message}");
    }
}
