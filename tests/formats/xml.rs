//! The reference planner's XML.

use crate::samples::XML;
use crate::{Folder, assert_refused, edited};
use aa_sipp_fleet::formats::{
    FormatError, XmlInstance, print_xml, read_map, read_xml, scenario_task,
};
use aa_sipp_fleet::map::BlockingRule;
use aa_sipp_fleet::model::{Moves, Order, Place, Robot, Waypoint};
use std::f64::consts::{FRAC_PI_2, PI};

fn read(text: &str) -> Result<XmlInstance, FormatError> {
    read_xml(&[Folder::new().write("all.xml", text)])
}

fn with(from: &str, to: &str) -> Result<XmlInstance, FormatError> {
    read(&edited(XML, from, to))
}

/// A file that holds the sample from `<first` up to `<next`.
fn part(first: &str, next: &str) -> String {
    let find = |name| XML.find(&format!("<{name}")).unwrap();
    format!("<root>{}</root>", &XML[find(first)..find(next)])
}

#[test]
fn reads_agents_map_obstacles_and_options() {
    let XmlInstance { map, request, options, warnings } = read(XML).unwrap();
    assert_eq!(map.grid.data, [0, 100, 0, 0, 0, 0]);
    let [first, second] = &request.tasks[..] else { panic!("expected two tasks") };
    assert_eq!(
        first.robot,
        Robot { max_turn_rate: Some(FRAC_PI_2), ..Robot::new("a&b", 0.4, 0.25) }
    );
    assert_eq!(first.start, Place::facing(0.5, 1.5, -FRAC_PI_2));
    assert_eq!(first.goal, Place::facing(2.5, 0.5, -PI));
    assert_eq!((&*second.robot.name, second.robot.radius, second.goal.yaw), ("1", 0.3, None));
    assert_eq!(request.obstacles[0].trajectory.last(), Waypoint::new(5.5, 2.5, 1.5, 0.0));
    assert_eq!((options.moves, options.order), (Moves::Cardinal, Order::LongestFirst));
    assert_eq!(
        (options.time_limit, options.time_margin, options.cell_size),
        (60.0, 1.5, Some(1.0))
    );
    assert_eq!(warnings, [""; 0]);
}

#[test]
fn headings_count_only_when_turns_are_planned() {
    let task = with(">true<", ">false<").unwrap().request.tasks.remove(0);
    assert_eq!((task.robot.max_turn_rate, task.start.yaw, task.goal.yaw), (None, None, None));
}

#[test]
fn split_files_read_like_one_in_any_order() {
    let (folder, whole) = (Folder::new(), read(XML).unwrap());
    let parts =
        [("algorithm", "dynamic"), ("map", "algorithm"), ("dynamic", "/root"), ("agents", "map")];
    let paths = parts.map(|(first, next)| folder.write(&format!("{first}.xml"), part(first, next)));
    let split = read_xml(&paths).unwrap();
    assert_eq!((split.request, split.options), (whole.request, whole.options));
    assert_eq!([&split.map.grid, &read_map(&paths[1]).unwrap().grid], [&whole.map.grid; 2]);
    assert_refused(read_xml(&paths[..3]), None, "no <agents>");
    assert_refused(read_xml(&[&paths[..], &paths[1..2]].concat()), 1, "<map> is given twice");
}

#[test]
fn an_option_that_is_not_honoured_is_named() {
    let option = "<connectedness>2</connectedness>";
    for (name, value) in [
        ("connectedness", "3"),
        ("waitbeforemove", "1"),
        ("rescheduling", "random"),
        ("startsafeinterval", "3"),
        ("hweight", "1.5"),
    ] {
        let warnings = with(option, &format!("<{name}>{value}</{name}>")).unwrap().warnings;
        assert!(warnings[0].contains(&format!("line 18: <{name}> {value} is not honoured")));
    }
    assert!(with("ness>2<", "ness>3<").unwrap().warnings[0].contains("8 neighbours"));
    assert!(with(">60<", ">-1<").unwrap().warnings[0].contains("<timelimit> -1"));
    assert!(with("<loglevel>0", "<loglevel>2").unwrap().warnings[0].contains("<loglevel> 2"));
    assert!(with(option, "<colour>red</colour>").unwrap().warnings[0].contains("\"colour\""));
}

#[test]
fn mistakes_are_refused_by_line() {
    assert_refused(with("movespeed", "movspeed"), 4, "nearest valid one is \"movespeed\"");
    assert_refused(read(&XML.replace("timelimit", "time_limit")), 15, "\"timelimit\"");
    assert_refused(with("longest_first", "longest"), 14, "\"longest_first\"");
    assert_refused(with(" goal.x=\"2\"", ""), 5, "has no goal.x");
    assert_refused(with("\"0.3\"", "\"0,3\""), 6, "decimal point");
    assert_refused(with("\"0.3\"", "\"-1\""), 6, "radius must be");
    assert_refused(with("\"180\"", "\"400\""), 5, "0 to 360");
    assert_refused(with("a&amp;b", "1"), 6, "used twice");
    assert_refused(with("0 0 0", "0 0"), 10, "2 cells, but the width is 3");
    assert_refused(with("0 0 0", "0 0 0 0"), 10, "4 cells");
    assert_refused(with("\"3.5\"", "\"0\""), 22, "leave no time");
    assert_refused(with(">1.5<", ">-1<"), 17, "must be between");
    assert_refused(with("</agents>", "</agent>"), 7, "cannot be read as XML");
    assert_refused(with("</root>", ""), 2, "never closed");
}

#[test]
fn a_written_instance_reads_back() {
    let XmlInstance { map, options, .. } = read(XML).unwrap();
    let tasks = [scenario_task(0, (0, 1), (2, 0))];
    let mut text = Vec::new();
    print_xml(&mut text, &map.to_map(BlockingRule::default()).unwrap(), &tasks, &options, true)
        .unwrap();
    let again = read(&String::from_utf8(text).unwrap()).unwrap();
    assert_eq!((again.map.grid, again.options), (map.grid, options));
    let task = &again.request.tasks[0];
    assert_eq!((task.start, task.goal), (tasks[0].start, tasks[0].goal));
}
