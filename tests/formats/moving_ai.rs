//! Moving AI maps and scenarios.

use crate::samples::{GRID, MAP_YAML, PGM, SCENARIO};
use crate::{Folder, assert_refused, edited};
use aa_sipp_fleet::formats::{FormatError, MapFile, read_map, read_scenario};
use aa_sipp_fleet::model::{Place, Request, Robot, Task};

fn map(text: &str) -> Result<MapFile, FormatError> {
    read_map(&Folder::new().write("grid.map", text))
}

fn scenario(text: &str, agents: Option<usize>) -> Result<Request, FormatError> {
    read_scenario(&Folder::new().write("rows.scen", text), &map(GRID).unwrap(), agents)
}

#[test]
fn the_first_line_of_cells_is_row_zero() {
    let grid = map(GRID).unwrap().grid;
    assert_eq!((grid.width, grid.height, grid.resolution), (4, 2, 1.0));
    assert_eq!(grid.data, [0, 100, 100, 0, 0, 0, 100, 0]);
    assert_eq!(map(&GRID.to_uppercase()).unwrap().grid, grid);
    assert_eq!(map(&edited(GRID, "height 2\nwidth 4", "width\t4\nheight 2")).unwrap().grid, grid);
    assert_eq!(read_map(&Folder::new().write("grid.txt", GRID)).unwrap().grid, grid);
}

#[test]
fn a_bad_map_is_refused_by_line() {
    assert_refused(map(&edited(GRID, "height", "hieght")), 2, "\"height\"");
    assert_refused(map(&edited(GRID, "GSW.", "GSW")), 6, "3 cells, but the width is 4");
    assert_refused(map(&edited(GRID, "GSW.", "G#W.")), 6, "unknown terrain '#'");
    assert_refused(map(&format!("{GRID}....\n")), 7, "more rows");
    assert_refused(map(&edited(GRID, "height 2", "height 3")), None, "there are 2 rows");
    assert_refused(map(&edited(GRID, "height 2", "height -2")), 2, "whole number");
}

#[test]
fn a_row_is_a_robot_between_cell_centres() {
    let tasks = scenario(SCENARIO, None).unwrap().tasks;
    let second =
        Task::new(Robot::new("robot_1", 0.5, 1.0), Place::new(3.5, 0.5), Place::new(3.5, 1.5));
    assert_eq!((tasks.len(), &tasks[1]), (2, &second));
    assert_eq!(scenario(SCENARIO, Some(1)).unwrap().tasks, tasks[..1]);
    assert_eq!(scenario(&SCENARIO.replace('\t', " "), None).unwrap().tasks, tasks);
    assert_eq!(scenario(&edited(SCENARIO, "version 1\n", ""), None).unwrap().tasks, tasks);
}

#[test]
fn a_bad_scenario_is_refused_by_line() {
    assert_refused(scenario(SCENARIO, Some(3)), None, "3 agents are asked for, but it has 2");
    assert_refused(scenario(&edited(SCENARIO, "\t3\t0", "\tx\t0"), None), 3, "start x must");
    assert_refused(scenario(&edited(SCENARIO, "\t3\t0", "\t2e19\t0"), None), 3, "start must be");
    assert_refused(scenario(&edited(SCENARIO, "\t4\t2", "\t8\t8"), None), 2, "map of 8 x 8");
    assert_refused(scenario(&SCENARIO.replace('\t', ";"), None), 2, "9 columns");
    let folder = Folder::new();
    folder.write("floor plan.pgm", PGM);
    let metric = read_map(&folder.write("map.yaml", MAP_YAML)).unwrap();
    assert_refused(
        read_scenario(&folder.write("a.scen", SCENARIO), &metric, None),
        None,
        "needs a Moving AI map",
    );
}
