//! The animated picture and the plot.

use crate::samples::PLAN;
use crate::{Folder, plan};
use aa_sipp_fleet::formats::{Curve, Plot, print_svg, write_plot};
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::{Plan, Trajectory, Waypoint};
use quick_xml::events::Event;
use std::collections::HashMap;

type Element = (String, HashMap<String, String>);

fn numbers(list: &str) -> Vec<f64> {
    list.split([';', ',']).map(|number| number.parse().unwrap()).collect()
}

/// Parses a picture, and checks what a browser would silently refuse to draw or to animate.
pub fn elements(svg: &str) -> Vec<Element> {
    let (mut reader, mut found) = (quick_xml::Reader::from_str(svg), Vec::new());
    let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).unwrap();
    loop {
        let tag = match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => return found,
            _ => continue,
        };
        let attributes = tag.attributes().map(Result::unwrap);
        let attributes: HashMap<_, _> =
            attributes.map(|a| (text(a.key.0), text(&a.value))).collect();
        assert!(!attributes.values().any(|v| v.contains("NaN") || v.ends_with("inf")), "{tag:?}");
        if let Some(times) = attributes.get("keyTimes").map(|times| numbers(times)) {
            assert!(times.is_sorted() && times[0] == 0.0 && times[times.len() - 1] == 1.0);
            assert_eq!(times.len(), attributes["values"].split(';').count());
        }
        found.push((text(tag.name().0), attributes));
    }
}

/// 9.2 m by 4.6 m, so a metre is 100 units of the page, with a pillar.
fn room() -> OccupancyMap {
    OccupancyMap::from_fn(92, 46, 0.1, Frame::default(), |x, y| x / 10 == 7 && y / 10 == 1).unwrap()
}

fn draw(plan: &Plan, y_down: bool) -> String {
    let mut svg = Vec::new();
    print_svg(&mut svg, &room(), plan, y_down).unwrap();
    String::from_utf8(svg).unwrap()
}

/// The key frames of the first robot, whose disc is drawn after the one obstacle's.
fn first_motion(svg: &str) -> Vec<f64> {
    let mut motions =
        elements(svg).into_iter().filter(|(_, a)| a.get("type").is_some_and(|t| t == "translate"));
    numbers(&motions.nth(1).unwrap().1["values"])
}

#[test]
fn discs_have_their_true_size_and_move_along_the_plan() {
    let plan = plan::read(PLAN).unwrap();
    let svg = draw(&plan, false);
    assert!(svg.contains(r#"<title>tb1: arrives at 2.5 s</title><circle r="22""#));
    assert!(svg.contains("2 robots, 1 not planned") && svg.contains("walled off"));
    assert!(svg.contains(r#"d="M0 0H92V46H0V0ZM70 10H80V20H70V10Z""#));
    assert_eq!(first_motion(&svg), [120.0, 322.0, 220.0, 322.0, 220.0, 322.0]);
    assert_eq!(first_motion(&draw(&plan, true))[..2], [120.0, 262.0]);
}

#[test]
fn a_name_stays_text_and_nothing_is_fetched() {
    let mut plan = plan::read(PLAN).unwrap();
    plan.robots[0].robot.name = "</text><script>\u{1}&".into();
    let svg = draw(&plan, false);
    assert!(svg.contains("&lt;/text&gt;&lt;script&gt;\u{fffd}&amp;"));
    assert!(elements(&svg).iter().all(|(name, a)| name != "script" && !a.contains_key("href")));
}

#[test]
fn a_dense_trace_keeps_its_stop_and_loses_its_bulk() {
    let mut plan = plan::read(PLAN).unwrap();
    let samples = (0..=3000).map(|step| {
        let t = f64::from(step) / 100.0;
        Waypoint::new(t, 1.0 + (t.min(10.0) + (t - 20.0).max(0.0)) / 10.0, 2.0, 0.0)
    });
    plan.robots[0].trajectory = Trajectory::new(samples.collect()).unwrap();
    let x: Vec<_> = first_motion(&draw(&plan, false)).into_iter().step_by(2).collect();
    assert_eq!(x, [120.0, 220.0, 220.0, 320.0, 320.0]);
}

#[test]
fn a_plan_with_no_robots_is_still_a_picture() {
    assert_eq!(elements(&draw(&Plan::default(), false))[0].0, "svg");
}

#[test]
fn a_plot_spaces_decades_evenly_and_leaves_out_zero() {
    let points = vec![(0.0, 0.0), (10.0, 0.02), (20.0, 0.2), (30.0, 2.0)];
    let curves = vec![Curve { label: "a < b".into(), colour: 0, is_dashed: false, points }];
    let plot = Plot { title: "t".into(), x_label: "x".into(), y_label: "y".into(), curves };
    let folder = Folder::new();
    write_plot(&folder.path("plot.svg"), &plot).unwrap();
    let all = elements(&std::fs::read_to_string(folder.path("plot.svg")).unwrap());
    let y: Vec<_> = all
        .iter()
        .filter(|(name, _)| name == "circle")
        .flat_map(|(_, a)| numbers(&a["cy"]))
        .collect();
    assert!(y.len() == 3 && y[0] > y[1] && (y[0] - 2.0 * y[1] + y[2]).abs() < 0.3, "{y:?}");
}

#[test]
fn a_curve_stays_round_and_a_robot_that_glides_along_it_keeps_its_heading() {
    let mut plan = plan::read(PLAN).unwrap();
    let samples = (0..=300).map(|step| {
        let angle = f64::from(step) / 100.0;
        Waypoint::new(angle, 3.0 + angle.cos(), 2.0 + angle.sin(), 0.5)
    });
    plan.robots[0].trajectory = Trajectory::new(samples.collect()).unwrap();
    let svg = draw(&plan, false);
    let motion = first_motion(&svg);
    assert!(motion.len() / 2 < 40, "{}", motion.len());
    for leg in motion.windows(4).step_by(2) {
        let middle = ((leg[0] + leg[2]) / 2.0 - 320.0).hypot((leg[1] + leg[3]) / 2.0 - 322.0);
        assert!((middle - 100.0).abs() < 0.3, "{middle}");
    }
    let mut all = elements(&svg).into_iter();
    let turning = all.find(|(_, a)| a.get("type").is_some_and(|kind| kind == "rotate")).unwrap();
    assert_eq!(numbers(&turning.1["values"]), [-29.0; 3]);
}
