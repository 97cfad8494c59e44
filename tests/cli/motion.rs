//! Accelerations, drives, reversing and speed masks, from the fleet file to the pictures.

use crate::{Lab, PLAN_FLEET, assert_says};
use aa_sipp_fleet::formats::read_plan;

const VERIFY: &str = "verify --map map.yaml --plan plan.json";
const MASK: &str = "--speed-mask mask.yaml";
const ACROSS: &str = "name: a, start: [0.5, 2, 0], goal: [5.5, 2]";

fn lab_with(robot: &str) -> Lab {
    let lab = Lab::new();
    let defaults = "{radius: 0.2, max_speed: 0.5, max_turn_rate: 1.5}";
    lab.write("fleet.yaml", format!("defaults: {defaults}\nrobots: [{{{robot}}}]"));
    lab
}

/// A mask with a band of this `grey` from x = 2 m to 4 m, in which 153 is the value 40.
fn write_mask(lab: &Lab, mode: &str, grey: u8) {
    lab.write("mask.pgm", [b"P5 3 1 255\n", &[255, grey, 255][..]].concat());
    let rest = "negate: 0\nfree_thresh: 0\noccupied_thresh: 1\norigin: [0, 1, 0]";
    lab.write("mask.yaml", format!("image: mask.pgm\nresolution: 2\nmode: {mode}\n{rest}"));
}

#[test]
fn a_plan_carries_its_limits_and_verify_holds_it_to_each() {
    let limits = "max_acceleration: 0.5, max_turn_acceleration: 2.0, max_reverse_speed: 0.25";
    let turning = "start: [1, 1, 0], goal: [5, 0.5, 3]";
    for (errand, limit, lower, words) in [
        (turning, r#""max_acceleration": 0.5"#, "0.3", "changes its velocity too abruptly"),
        (turning, r#""max_turn_acceleration": 2.0"#, "0.5", "changes its turn rate too abruptly"),
        ("start: [2, 2, 0], goal: [1.5, 2, 0]", r#""max_reverse_speed": 0.25"#, "0.2", "reverses"),
    ] {
        let lab = lab_with(&format!("name: a, {errand}, {limits}"));
        lab.run(PLAN_FLEET, 0);
        lab.run(VERIFY, 0);
        let (key, _) = limit.split_once(' ').unwrap();
        lab.write("plan.json", lab.read("plan.json").replace(limit, &format!("{key} {lower}")));
        assert_says(&lab.run(VERIFY, 1).out, words);
    }
}

#[test]
fn only_an_omni_plan_may_move_sideways() {
    let lab = lab_with("name: a, start: [1, 1, 0], goal: [1, 3, 0], drive: omni");
    lab.run(PLAN_FLEET, 0);
    lab.run(VERIFY, 0);
    lab.write("plan.json", lab.read("plan.json").replace(r#""drive": "omni", "#, ""));
    assert_says(&lab.run(VERIFY, 1).out, "moves sideways");
}

#[test]
fn a_speed_mask_slows_the_plan_by_its_scale_and_verify_holds_it() {
    let lab = lab_with(ACROSS);
    write_mask(&lab, "scale", 153);
    lab.run(PLAN_FLEET, 0);
    assert_says(&lab.run(&format!("{VERIFY} {MASK}"), 1).out, "the speed mask allows 0.300000");
    let refused = lab.run(&format!("simulate --map map.yaml --plan plan.json {MASK}"), 1);
    assert_says(&refused.out, "was not driven");
    for (scale, speed) in [
        ("", 0.3),
        ("--speed-base 0 --speed-multiplier 1", 0.2),
        ("--speed-absolute --speed-base 0.5 --speed-multiplier -0.01", 0.1),
    ] {
        assert_eq!(lab.run(&format!("{PLAN_FLEET} {MASK} {scale}"), 0).err, "");
        lab.run(&format!("{VERIFY} {MASK} {scale}"), 0);
        let (arrival, least) = (lab.plan().makespan(), 3.0 / 0.5 + 2.0 / speed);
        assert!((least - 1e-3..least * 1.1).contains(&arrival), "{scale}: {arrival}");
    }
}

#[test]
fn a_speed_mask_that_does_less_than_it_seems_to_gets_a_warning() {
    let lab = lab_with(ACROSS);
    for (mode, grey, words) in [
        ("trinary", 153, "needs mode: scale"),
        ("scale", 0, "a keep-out mask closes an area"),
        ("scale", 255, "sets no limit on the map"),
    ] {
        write_mask(&lab, mode, grey);
        assert_says(&lab.run(&format!("{PLAN_FLEET} {MASK}"), 0).err, words);
        assert!((lab.plan().makespan() - 10.0).abs() < 1e-6);
    }
    write_mask(&lab, "scale", 153);
    lab.write("mask.yaml", lab.read("mask.yaml").replace("[0, 1, 0]", "[50, 1, 0]"));
    assert_says(&lab.run(&format!("{PLAN_FLEET} {MASK}"), 0).err, "check its mode and origin");
}

#[test]
fn unusable_speed_options_are_bad_input() {
    let lab = lab_with(ACROSS);
    write_mask(&lab, "scale", 153);
    for (options, words) in [
        ("--speed-mask none.yaml", "none.yaml"),
        ("--speed-base 0", "--speed-mask"),
        ("--speed-mask mask.yaml --speed-absolute", "--speed-base"),
        ("--speed-mask mask.yaml --speed-multiplier nan", "finite"),
    ] {
        assert_says(&lab.run(&format!("{PLAN_FLEET} {options}"), 2).err, words);
    }
    let onto_mask = format!("plan --map map.yaml --fleet fleet.yaml {MASK} -o mask.yaml");
    assert_says(&lab.run(&onto_mask, 2).err, "would overwrite");
}

/// The corners of the first line of a picture.
fn first_line(svg: &str) -> Vec<(f64, f64)> {
    let points = svg.split_once("<polyline points=\"").unwrap().1.split_once('"').unwrap().0;
    let pairs = points.split(' ').map(|point| point.split_once(',').unwrap());
    pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

#[test]
fn render_draws_the_zones_and_plots_the_slowdown() {
    let lab = lab_with(&format!("{ACROSS}, max_acceleration: 0.5"));
    write_mask(&lab, "scale", 153);
    lab.run(&format!("{PLAN_FLEET} {MASK}"), 0);
    let render = format!("render --map map.yaml --plan plan.json {MASK} -o plan.svg");
    assert_eq!(lab.run(&format!("{render} --speed-plot speeds.svg"), 0).err, "");
    let picture = lab.read("plan.svg");
    assert_says(&picture, "<title>speed limit 60%</title>");
    assert_says(&picture, r#"d="M1 0H2V1H1V0Z""#);
    assert!(lab.plan().robots[0].trajectory.waypoints().len() > 20);
    assert_eq!(first_line(&picture).len(), 2, "a straight ramp is one line");

    let curve = first_line(&lab.read("speeds.svg"));
    let (first, last) = (curve[0], curve[curve.len() - 1]);
    let top = curve.iter().map(|point| point.1).fold(f64::MAX, f64::min);
    let in_zone = curve.iter().find(|point| point.0 > (first.0 + last.0) / 2.0).unwrap();
    assert_eq!(first.1, last.1);
    assert!(((first.1 - in_zone.1) / (first.1 - top) - 0.6).abs() < 0.02, "{curve:?}");
    assert_says(&lab.run(&format!("{render} --speed-plot plan.svg"), 2).err, "the same file");
}

#[test]
fn each_shipped_fleet_has_ramps_and_drives_as_planned_even_without_grants() {
    let (lab, config) =
        (Lab::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("config"));
    let scenarios = ["door", "room", "warehouse"];
    let scenarios =
        scenarios.map(|name| [".yaml", "_fleet.yaml"].map(|end| format!("scenarios/{name}{end}")));
    for [map, fleet] in
        scenarios.into_iter().chain([["lab/map.yaml".into(), "lab/fleet.yaml".into()]])
    {
        let run = |words: &str, files: &[(&str, &str)]| {
            let mut command = lab.command(words);
            for (option, file) in files {
                command.arg(option).arg(config.join(file));
            }
            let output = command.output().unwrap();
            assert!(output.status.success(), "{map}: {}", String::from_utf8_lossy(&output.stdout));
        };
        run("plan --safety-margin 0.1 -o plan.json", &[("--map", &map), ("--fleet", &fleet)]);
        let plan = lab.plan();
        assert_eq!(lab.read("plan.json").matches("_acceleration").count(), 2 * plan.robots.len());
        for grants in ["", "--no-grants"] {
            run(&format!("simulate --plan plan.json -o trace.json {grants}"), &[("--map", &map)]);
            run("verify --plan trace.json", &[("--map", &map)]);
            let driven = read_plan(&lab.path("trace.json")).unwrap().sum_of_costs();
            assert!(driven < 1.03 * plan.sum_of_costs(), "{map}: {driven} {}", plan.sum_of_costs());
        }
    }
}
