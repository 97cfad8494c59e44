//! `aa-sipp world` and `aa-sipp robots` as a user runs them.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

const SCENARIOS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/config/scenarios");

fn aa_sipp(command: &str, options: &[(&str, &Path)]) -> Output {
    let mut process = Command::new(env!("CARGO_BIN_EXE_aa-sipp"));
    process.arg(command);
    for (option, path) in options {
        process.arg(option).arg(path);
    }
    process.output().unwrap()
}

fn world(scenario: &str, fleet: &Path, output: &Path) -> Output {
    let map = Path::new(SCENARIOS).join(format!("{scenario}.yaml"));
    aa_sipp("world", &[("--map", &map), ("--fleet", fleet), ("--output", output)])
}

#[test]
fn each_scenario_gives_a_world_of_few_boxes() {
    let folder = tempfile::tempdir().unwrap();
    for (scenario, robots) in [("door", 2), ("room", 8), ("warehouse", 20)] {
        let output = folder.path().join("not yet there").join(scenario);
        let fleet = Path::new(SCENARIOS).join(format!("{scenario}_fleet.yaml"));
        assert!(world(scenario, &fleet, &output).status.success());
        let sdf = fs::read_to_string(output.join("world.sdf")).unwrap();
        assert_eq!(sdf.matches("gz::sim::systems::DiffDrive").count(), robots);
        assert!(sdf.matches("<collision name=\"wall_").count() <= 14);
        assert!(!sdf.contains("<uri>"), "nothing may be downloaded");
        assert!(output.join("bridge.yaml").is_file() && output.join("fleet.rviz").is_file());
    }
}

#[test]
fn a_start_in_a_wall_is_named_and_the_old_world_stays() {
    let folder = tempfile::tempdir().unwrap();
    let (fleet, sdf) = (folder.path().join("fleet.yaml"), folder.path().join("world.sdf"));
    let robot = "{name: tb1, radius: 0.2, max_speed: 1, start: [0, 1.5], goal: [2, 0]}";
    fs::write(&fleet, format!("robots: [{robot}]")).unwrap();
    fs::write(&sdf, "old").unwrap();
    let output = world("door", &fleet, folder.path());
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(message.contains("fleet.yaml") && message.contains("\"tb1\""), "{message}");
    assert_eq!(fs::read_to_string(sdf).unwrap(), "old");
}

#[test]
fn robots_are_listed_without_starts_or_sizes() {
    let folder = tempfile::tempdir().unwrap();
    let fleet = folder.path().join("fleet.yaml");
    fs::write(&fleet, "robots: [{name: 7, goal: [2, 0]}]").unwrap();
    let listed: serde_json::Value =
        serde_json::from_slice(&aa_sipp("robots", &[("--fleet", &fleet)]).stdout).unwrap();
    assert_eq!(listed, serde_json::json!([{"name": "7", "namespace": "robot_7", "radius": null}]));
}
