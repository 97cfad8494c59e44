//! Bad input gives status 2, names its cause, and touches no file.

use crate::{FLEET, Lab, PLAN_FLEET, assert_says};

#[test]
fn bad_input_leaves_the_old_output() {
    let lab = Lab::new();
    lab.write("plan.json", "old");
    lab.write("typo.yaml", FLEET.replace("max_turn_rate", "max_turn_rat"));
    lab.write_scenario("grid.map", "grid.scen", 12, 3);
    let fleet = "--map map.yaml --fleet fleet.yaml";
    for (arguments, cause) in [
        ("--map map.yaml --fleet typo.yaml", "typo.yaml, line 4: unknown key"),
        ("--map nowhere.yaml --fleet fleet.yaml", "nowhere.yaml: cannot be read"),
        ("--map fleet.yaml --fleet fleet.yaml", "is no map"),
        ("--map grid.map --scen grid.scen --agents 4", "but it has 3"),
        ("--map grid.map --scen grid.scen --agents 0", "--agents"),
        ("--map map.yaml", "--fleet"),
        ("--fleet fleet.yaml", "--map"),
        (&format!("{fleet} --scen grid.scen"), "cannot be used with"),
        (&format!("{fleet} --safety-margin -1"), "safety_margin must be"),
        (&format!("{fleet} --time-limit nan"), "time_limit must be"),
        (&format!("{fleet} --order shortest"), "shortest-first"),
    ] {
        assert_says(&lab.run(&format!("plan {arguments} --output plan.json"), 2).err, cause);
        assert_eq!(lab.read("plan.json"), "old");
    }
}

#[test]
fn a_radius_that_would_explode_the_grid_is_refused() {
    let lab = Lab::new();
    lab.write("map.yaml", lab.read("map.yaml").replace("resolution: 0.1", "resolution: 10"));
    lab.write("fleet.yaml", FLEET.replace("radius: 0.2", "radius: 0.001"));
    assert_says(&lab.run(PLAN_FLEET, 2).err, "radius");
    assert!(!lab.path("plan.json").exists());
}

#[test]
fn an_output_that_is_an_input_or_has_no_folder_is_refused() {
    let lab = Lab::new();
    let plan_to =
        |output| lab.run(&format!("plan --map map.yaml --fleet fleet.yaml -o {output}"), 2);
    assert_says(&plan_to("./fleet.yaml").err, "would overwrite this input");
    assert_eq!(lab.read("fleet.yaml"), FLEET);
    assert_says(&plan_to("no/plan.json").err, "there is no folder");
    lab.run(PLAN_FLEET, 0);
    lab.run("render --map map.yaml --plan plan.json --output plan.json", 2);
    assert!(lab.plan().solved());
}
