//! `aa-sipp plan` on good input.

use crate::{FLEET, Lab, PLAN_FLEET, assert_says};
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::model::{Plan, Status};
use std::process::Stdio;

const PLAN_SCENARIO: &str = "plan --map grid.map --scen grid.scen --output plan.json";

fn is_cardinal(plan: &Plan) -> bool {
    let mut legs = plan.robots.iter().flat_map(|entry| entry.trajectory.waypoints().windows(2));
    legs.all(|leg| (leg[1].position - leg[0].position).abs().min() < 1e-9)
}

#[test]
fn plans_a_fleet_and_prints_a_table() {
    let lab = Lab::new();
    let printed = lab.run(&format!("{PLAN_FLEET} --safety-margin 0.05"), 0);
    assert_says(&printed.out, "west   planned");
    assert_says(&printed.out, "2 of 2 robots planned");
    let plan = lab.plan();
    let last = plan.robots[1].trajectory.last();
    assert!((last.position - Point::new(0.5, 2.0)).norm() < 1e-9 && (last.yaw - 1.57).abs() < 1e-9);
    assert_eq!((plan.safety_margin, plan.cell_size), (0.05, 0.5));
    lab.run("verify --map map.yaml --plan plan.json", 0);
}

#[test]
fn plans_the_first_rows_of_a_scenario_with_the_moves_asked_for() {
    let lab = Lab::new();
    lab.write_scenario("grid.map", "grid.scen", 12, 10);
    lab.run(&format!("{PLAN_SCENARIO} --agents 4"), 0);
    let any_angle = lab.plan();
    assert_eq!((any_angle.robots.len(), &*any_angle.robots[3].robot.name), (4, "robot_3"));
    assert_eq!(any_angle.robots[3].trajectory.first().position, Point::new(6.5, 0.5));
    lab.run(&format!("{PLAN_SCENARIO} --agents 4 --moves cardinal --collision-test paper"), 0);
    assert!(is_cardinal(&lab.plan()) && !is_cardinal(&any_angle));
}

#[test]
fn the_seed_decides_the_plan_and_the_thread_count_does_not() {
    let lab = Lab::new();
    lab.write_scenario("grid.map", "grid.scen", 12, 12);
    let robots = |options: &str| {
        lab.run(&format!("{PLAN_SCENARIO} --order random --time-limit 1000 {options}"), 0);
        lab.plan().robots
    };
    assert_eq!(robots("--seed 1 --threads 1"), robots("--seed 1 --threads 3"));
    assert_ne!(robots("--seed 1"), robots("--seed 2"));
}

#[test]
fn xml_brings_its_options_and_the_command_line_overrides_them() {
    let lab = Lab::new();
    let agent = r#"<agent start.x="0" start.y="0" goal.x="2" goal.y="1"/>"#;
    let grid = r#"<grid width="3" height="2"><row>0 0 0</row><row>0 0 0</row></grid>"#;
    let options = "<allowanyangle>false</allowanyangle><waitbeforemove>2</waitbeforemove>";
    lab.write("task.xml", format!("<root><agents>{agent}</agents></root>"));
    lab.write(
        "rest.xml",
        format!("<root><map>{grid}</map><algorithm>{options}</algorithm></root>"),
    );
    let command = "plan --xml task.xml rest.xml --output plan.json";
    assert_says(&lab.run(command, 0).err, "<waitbeforemove> 2 is not honoured");
    assert!((lab.plan().sum_of_costs() - 3.0).abs() < 1e-6);
    lab.run(&format!("{command} --moves any-angle"), 0);
    assert!((lab.plan().sum_of_costs() - 5_f64.sqrt()).abs() < 1e-6);
    lab.run("verify --map rest.xml --plan plan.json", 0);
}

#[test]
fn an_unplanned_robot_gives_status_one_and_a_safe_partial_plan() {
    let lab = Lab::new();
    lab.write("fleet.yaml", format!("{FLEET}  - {{name: lost, start: [1, 1], goal: [3.05, 0.5]}}"));
    assert_says(&lab.run(PLAN_FLEET, 1).out, "lost: goal_occupied");
    let lost = &lab.plan().robots[2];
    assert_eq!((lost.status, lost.trajectory.waypoints().len()), (Status::GoalOccupied, 1));
    assert_says(&lab.run("verify --map map.yaml --plan plan.json", 1).out, "safe: 2 of 3");
}

#[test]
fn a_keepout_mask_and_unknown_space_close_the_door() {
    let lab = Lab::new();
    lab.write_map("mask", |x, _| if x == 30 { 0 } else { 205 });
    assert_says(&lab.run(&format!("{PLAN_FLEET} --keepout mask.yaml"), 1).out, "no_route");
    lab.run(PLAN_FLEET, 0);
    lab.run("verify --map map.yaml --plan plan.json --keepout mask.yaml", 1);

    lab.write_map("map", |x, _| if x == 30 { 205 } else { 254 });
    lab.run(PLAN_FLEET, 1);
    lab.run(&format!("{PLAN_FLEET} --unknown-is-free"), 0);
    lab.write("map.yaml", lab.read("map.yaml").replace("0.196", "0.25"));
    assert_says(&lab.run(PLAN_FLEET, 0).err, "unknown grey");
}

#[test]
fn an_idle_robot_steps_out_of_the_door_unless_it_is_pinned() {
    let lab = Lab::new();
    let fleet = |pinned| {
        format!(
            "defaults: {{radius: 0.4, max_speed: 1}}\nrobots:\n\
             - {{name: idle, start: [3.05, 2], goal: [3.05, 2], pinned: {pinned}}}\n\
             - {{name: runner, start: [1, 2], goal: [5, 2]}}"
        )
    };
    lab.write("fleet.yaml", fleet(false));
    lab.run(PLAN_FLEET, 0);
    assert!(lab.plan().robots[0].trajectory.length() > 0.5);
    lab.write("fleet.yaml", fleet(true));
    lab.run(PLAN_FLEET, 1);
    let plan = lab.plan();
    let idle = &plan.robots[0];
    assert_eq!(
        (&*idle.robot.name, idle.status, idle.trajectory.length()),
        ("idle", Status::Planned, 0.0)
    );
    assert!(plan.obstacles.is_empty());
}

#[test]
fn a_pinned_robot_that_overlaps_something_is_reported() {
    let lab = Lab::new();
    let pinned = |name, place| format!("  - {{name: {name}, start: {place}, pinned: true}}\n");
    let extra = [pinned("a", "[3.05, 0.5]"), pinned("b", "[1, 3.5]"), pinned("c", "[1.1, 3.5]")];
    lab.write("fleet.yaml", FLEET.to_owned() + &extra.concat());
    lab.run(PLAN_FLEET, 1);
    let statuses: Vec<_> = lab.plan().robots.iter().map(|entry| entry.status.name()).collect();
    assert_eq!(
        statuses,
        ["planned", "planned", "start_occupied", "start_conflict", "start_conflict"]
    );
}

#[test]
fn robots_wait_for_a_moving_obstacle_and_the_plan_records_it() {
    let lab = Lab::new();
    let walk = "[[0, 3.05, 2], [30, 3.05, 2], [33, 4.5, 3.3]]";
    lab.write("fleet.yaml", format!("{FLEET}obstacles: [{{radius: 0.6, waypoints: {walk}}}]"));
    lab.run(PLAN_FLEET, 0);
    let plan = lab.plan();
    assert!(plan.obstacles.len() == 1 && plan.robots.iter().all(|r| r.trajectory.last().t > 30.0));
}

#[test]
fn the_plan_can_go_to_standard_output_and_a_closed_pipe_is_no_crash() {
    let lab = Lab::new();
    lab.write("plan.json", lab.run("plan --map map.yaml --fleet fleet.yaml --output -", 0).out);
    assert!(lab.plan().solved());
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert!(lab.command(PLAN_FLEET).stdout(writer).status().unwrap().success());
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_ends_improvement_with_the_best_plan_its_bound_and_its_gap() {
    let lab = Lab::new();
    lab.write_scenario("grid.map", "grid.scen", 20, 30);
    lab.run(PLAN_SCENARIO, 0);
    let first_cost = lab.plan().sum_of_costs();

    let mut command = lab.command(&format!("{PLAN_SCENARIO} --improve 600"));
    let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // Processor time, unlike the clock, shows on a loaded machine that the first plan is past.
    let stat = format!("/proc/{}/stat", process.id());
    let ticks = || {
        let stat = std::fs::read_to_string(&stat).unwrap();
        stat.rsplit(')').next().unwrap().split_whitespace().nth(11).unwrap().parse::<u32>().unwrap()
    };
    while ticks() < 60 {
        assert!(process.try_wait().unwrap().is_none(), "improvement ended by itself");
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    let interrupt = format!("kill -INT {}", process.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    let output = process.wait_with_output().unwrap();

    let plan = lab.plan();
    assert!(output.status.success() && plan.planning_time < 600.0);
    assert!(plan.lower_bound.unwrap() <= plan.sum_of_costs() && plan.sum_of_costs() < first_cost);
    assert_says(&String::from_utf8(output.stdout).unwrap(), "lower bound");
    assert_says(&lab.read("plan.json"), "\"gap\": ");
    lab.run("verify --map grid.map --plan plan.json", 0);
}
