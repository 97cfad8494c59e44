//! One clean file of each format.

use crate::Folder;
use aa_sipp_fleet::formats::{self, FormatError};
use std::path::Path;

pub const MAP_YAML: &str = "\
image: floor plan.pgm
resolution: 0.05
origin: [-21.2, -14.9, 1.56]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
";

/// Black, unknown grey and white above white, white and a dark grey.
pub const PGM: &[u8] = b"P5\n# made for a test\n3 2\n255\n\x00\xcd\xfe\xfe\xff\x40";

pub const FLEET: &str = "\
defaults: {radius: 0.22, max_speed: 0.5}
robots:
  - {name: tb1, start: [1.0, 2.0, 0.0], goal: [8.0, 3.5]}
  - name: käfer
    start: [8.0, 2.0]
    goal: {x: 1.0, y: 3.5, yaw: 1.57}
    radius: 0.3
    max_turn_rate: 1.0
  - {name: dock, start: [5, 5], pinned: true}
obstacles:
  - name: person
    radius: 0.25
    margin: 0.1
    waypoints:
      - [0, 4.0, 1.0]
      - {t: 10, x: 4.0, y: 6.0}
";

pub const GRID: &str = "type octile\nheight 2\nwidth 4\nmap\n.@T.\nGSW.\n";

pub const SCENARIO: &str = "\
version 1
0\tmy grid.map\t4\t2\t0\t0\t1\t1\t1.41
1\tmy grid.map\t4\t2\t3\t0\t3\t1\t1
";

pub const XML: &str = r#"<?xml version="1.0" ?>
<root>
<agents number="2">
  <defaultparameters size="0.4" movespeed="0.25" rotationspeed="0.5" start.heading="90"/>
  <agent id="a&amp;b" start.x="0" start.y="1" goal.x="2" goal.y="0" goal.heading="180"/>
  <agent start.x="2" start.y="1" goal.x="0" goal.y="0" size="0.3" goal.heading="whatever"/>
</agents>
<map type="grid"><grid width="3" height="2">
  <row>0 1 0 </row>
  <row>0 0 0</row>
</grid></map>
<algorithm>
  <allowanyangle>false</allowanyangle>
  <prioritization>longest_first</prioritization>
  <timelimit>60</timelimit>
  <planforturns>true</planforturns>
  <inflatecollisionintervals>1.5</inflatecollisionintervals>
  <connectedness>2</connectedness>
</algorithm>
<options><loglevel>0</loglevel><logpath/><logfilename/></options>
<dynamicobstacles>
  <obstacle id="cart" size="0.2">
    <section start.x="1" start.y="1" goal.x="1" goal.y="1" duration="2"/>
    <section start.x="1" start.y="1" goal.x="2" goal.y="1" duration="3.5"/>
  </obstacle>
</dynamicobstacles>
</root>
"#;

pub const PLAN: &str = r#"{"format": 1, "solved": false, "cell_size": 0.44, "planning_time": 0.004,
 "sum_of_costs": 2.5, "makespan": 2.5, "robots": [
  {"name": "tb1", "status": "planned", "radius": 0.22, "max_speed": 0.5, "max_turn_rate": 2,
   "waypoints": [{"t": 0.0, "x": 1.0, "y": 2.0, "yaw": 0.0}, {"t": 2.5, "x": 2, "y": 2, "yaw": 0}]},
  {"name": "tb2", "status": "no_route", "message": "walled off", "radius": 0.3, "max_speed": 1,
   "waypoints": [{"t": 0.0, "x": 4.0, "y": 2.0, "yaw": 0.1}]}],
 "obstacles": [{"name": "person", "radius": 0.2, "waypoints": [{"t": 1, "x": 0, "y": 0}]}]}
"#;

/// Reads a file and describes all that it holds.
pub type Reader = fn(&Path) -> Result<String, FormatError>;

/// The file name, the clean text and the reader of each text format, with the files that those
/// refer to written into `folder`.
pub fn text_formats(folder: &Folder) -> [(&'static str, &'static str, Reader); 6] {
    folder.write("floor plan.pgm", PGM);
    folder.write("my grid.map", GRID);
    let map: Reader = |path| formats::read_map(path).map(|map| format!("{map:?}"));
    [
        ("map.yaml", MAP_YAML, map),
        ("grid.map", GRID, map),
        ("fleet.yaml", FLEET, |path| Ok(format!("{:?}", formats::read_fleet(path)?.request()?))),
        ("rows.scen", SCENARIO, |path| {
            let map = formats::read_map(&path.with_file_name("my grid.map"))?;
            formats::read_scenario(path, &map, None).map(|request| format!("{request:?}"))
        }),
        ("all.xml", XML, |path| formats::read_xml(&[path]).map(|all| format!("{all:?}"))),
        ("plan.json", PLAN, |path| formats::read_plan(path).map(|plan| format!("{plan:?}"))),
    ]
}
