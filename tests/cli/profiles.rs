//! Goal tolerances, priorities and starts in a wall, and refusals that name their real cause.

use crate::{FLEET, Lab, PLAN_FLEET, assert_says};

fn write_robots(lab: &Lab, robots: &str) {
    lab.write(
        "fleet.yaml",
        format!("defaults: {{radius: 0.2, max_speed: 0.5}}\nrobots: [{robots}]"),
    );
}

#[test]
fn a_start_in_a_wall_is_refused_with_its_overlap_or_driven_out() {
    let (lab, robot) = (Lab::new(), "name: a, start: [2.81, 0.5, 0], goal: [5, 2]");
    write_robots(&lab, &format!("{{{robot}}}"));
    let out = lab.run(PLAN_FLEET, 1).out;
    assert_says(&out, "the overlap is 0.010 m");
    assert_says(&out, "the nearest valid place is (2.800, 0.500)");
    for (key, flag) in [("", "--max-start-overlap 0.01"), (", max_start_overlap: 0.02", "")] {
        write_robots(&lab, &format!("{{{robot}{key}}}"));
        lab.run(&format!("{PLAN_FLEET} --safety-margin 0.1 {flag}"), 0);
        assert_says(&lab.run("verify --map map.yaml --plan plan.json", 0).out, "closest: -0.010 m");
        lab.run("simulate --map map.yaml --plan plan.json --output trace.json", 0);
        lab.run("verify --map map.yaml --plan trace.json", 0);
    }
    lab.write("plan.json", lab.read("plan.json").replace("\"max_start_overlap\": 0.02, ", ""));
    assert_says(&lab.run("verify --map map.yaml --plan plan.json", 1).out, "hits a wall");
}

#[test]
fn a_goal_beside_a_wall_is_moved_by_the_key_or_else_by_the_flag() {
    let lab = Lab::new();
    for (key, flag, status) in [
        ("", "", 1),
        (", goal_tolerance: 0.04", "--goal-tolerance 1", 1),
        (", goal_tolerance: 0.05", "", 0),
        ("", "--goal-tolerance 0.05", 0),
    ] {
        write_robots(&lab, &format!("{{name: a, start: [5, 2], goal: [0.25, 2]{key}}}"));
        let out = lab.run(&format!("{PLAN_FLEET} --safety-margin 0.1 {flag}"), status).out;
        assert_says(&out, "(0.300, 2.000)");
        assert_says(&out, "0.050 m");
    }
    assert_says(
        &lab.run(&format!("{PLAN_FLEET} --goal-tolerance -1"), 2).err,
        "goal_tolerance must",
    );
}

#[test]
fn the_robot_with_the_priority_drives_straight() {
    let lab = Lab::new();
    let crossing = "{name: a, start: [0.5, 2], goal: [2.5, 2], priority: 1}, \
                    {name: b, start: [1.5, 1], goal: [1.5, 2.9]}";
    write_robots(&lab, crossing);
    for (flag, first) in [("", 0), ("--priority b=2", 1), ("--priority a=-1", 1)] {
        lab.run(&format!("{PLAN_FLEET} {flag}"), 0);
        let corners = |robot: usize| lab.plan().robots[robot].trajectory.waypoints().len();
        assert!(corners(first) == 2 && corners(1 - first) > 2, "{flag}");
    }
    assert_says(
        &lab.run(&format!("{PLAN_FLEET} --priority c=1"), 2).err,
        "no robot is called \"c\"",
    );
    assert_says(&lab.run(&format!("{PLAN_FLEET} --priority a"), 2).err, "tb1=2");
}

#[test]
fn a_mask_and_a_pinned_robot_are_called_what_they_are() {
    let lab = Lab::new();
    lab.write("fleet.yaml", FLEET);
    lab.write_map("mask", |x, _| if x == 30 { 0 } else { 254 });
    let out = lab.run(&format!("{PLAN_FLEET} --keepout mask.yaml"), 1).out;
    assert_says(&out, "the keep-out mask closes every route");
    let idle = "{name: idle, start: [3.05, 2], radius: 0.6, pinned: true}";
    write_robots(&lab, &format!("{idle}, {{name: b, start: [1, 1], goal: [5, 1]}}"));
    assert_says(&lab.run(PLAN_FLEET, 1).out, "to get past pinned robot \"idle\"");
}
