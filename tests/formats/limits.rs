//! Input at the stated limits is read, and input past them is refused.

use crate::map_server::{images, jpegs};
use crate::samples::{GRID, MAP_YAML, PLAN, SCENARIO, XML, text_formats};
use crate::{Folder, assert_refused, edited};
use aa_sipp_fleet::formats::{
    FormatError, MapFile, read_fleet, read_map, read_plan, read_scenario, read_xml,
};
use aa_sipp_fleet::model::MAX_ROBOTS;
use std::fs::File;

fn read_image(bytes: &[u8]) -> Result<MapFile, FormatError> {
    let folder = Folder::new();
    folder.write("floor plan.pgm", bytes);
    read_map(&folder.write("map.yaml", MAP_YAML))
}

/// A fleet in the wordiest style, with every key on every robot.
fn fleet_of(count: usize) -> String {
    let robot = |index| {
        let pose = format!("\n      x: {index}\n      y: 1\n      yaw: 0");
        let build = "radius: 0.2\n    max_speed: 1\n    max_turn_rate: 1\n    pinned: false";
        format!("  - name: r{index}\n    start:{pose}\n    goal:{pose}\n    {build}\n")
    };
    format!("robots:\n{}", (0..count).map(robot).collect::<String>())
}

#[test]
fn reads_a_hundred_million_pixels() {
    let folder = Folder::new();
    let header = "P5 10000 10000 255\n";
    let image = File::options().append(true).open(folder.write("floor plan.pgm", header)).unwrap();
    image.set_len(header.len() as u64 + 100_000_000).unwrap();
    let grid = read_map(&folder.write("map.yaml", MAP_YAML)).unwrap().grid;
    assert_eq!((grid.data.len(), grid.data.last()), (100_000_000, Some(&100)));
}

#[test]
fn reads_the_most_robots_and_refuses_one_more() {
    let folder = Folder::new();
    let fleet = |count| read_fleet(&folder.write("fleet.yaml", fleet_of(count)));
    assert_eq!(fleet(MAX_ROBOTS).unwrap().robots.len(), MAX_ROBOTS);
    assert_refused(fleet(MAX_ROBOTS + 1), 1, "the limit is 20000");

    let map = read_map(&folder.write("grid.map", GRID)).unwrap();
    let rows = folder.write("rows.scen", SCENARIO["version 1\n".len()..].repeat(MAX_ROBOTS));
    assert_eq!(read_scenario(&rows, &map, Some(MAX_ROBOTS)).unwrap().tasks.len(), MAX_ROBOTS);
    assert_refused(read_scenario(&rows, &map, None), MAX_ROBOTS + 1, "limit of 20000");

    let xml = edited(XML, "</agents>", &("<agent/>".repeat(MAX_ROBOTS) + "</agents>"));
    assert_refused(read_xml(&[folder.write("all.xml", xml)]), 3, "the limit is 20000");
    let robot =
        r#"{"name": 1, "status": "planned", "radius": 1, "max_speed": 1, "waypoints": []},"#;
    let plan = edited(PLAN, "\"robots\": [", &format!("\"robots\": [{}", robot.repeat(MAX_ROBOTS)));
    assert_refused(read_plan(&folder.write("plan.json", plan)), 5, "limit of 20000");
}

#[test]
fn refuses_a_header_that_claims_too_much() {
    assert_refused(read_image(b"P5 100000 100000 255\n\0"), None, "the limit is 128000000 pixels");
    assert_refused(read_image(b"P5 10000 10000 255\n\0"), None, "claims 10000 x 10000");
    assert_refused(read_image(b"P2 10000 10000 255\n0 0"), None, "claims 10000 x 10000");
    let mut bmp = images().pop().unwrap();
    bmp[18..26].copy_from_slice(&[10_000_u32.to_le_bytes(); 2].concat());
    assert_refused(read_image(&bmp), None, "claims 10000 x 10000");
    let [mut jpeg, _] = jpegs();
    let frame = jpeg.windows(2).position(|mark| mark == b"\xff\xc0").unwrap();
    jpeg[frame + 5..][..4].copy_from_slice(&[10_000_u16.to_be_bytes(); 2].concat());
    assert_refused(read_image(&jpeg), None, "claims 10000 x 10000");
    let mut gif = images().into_iter().find(|image| image.starts_with(b"GIF")).unwrap();
    gif[6..10].copy_from_slice(&[10_000_u16.to_le_bytes(); 2].concat());
    assert_refused(read_image(&gif), None, "claims 10000 x 10000");

    let folder = Folder::new();
    let grid = |size| read_map(&folder.write("grid.map", edited(GRID, "height 2", size)));
    assert_refused(grid("height 30000000"), None, "but there are 2 rows");
    assert_refused(grid("height 1e300"), None, "the limit is 128000000 pixels");
    let xml = folder.write("all.xml", edited(XML, "height=\"2\"", "height=\"30000000\""));
    assert_refused(read_xml(&[xml]), 8, "but has 2 rows");
}

#[test]
fn refuses_an_image_that_is_cut_short() {
    for image in images() {
        assert!(read_image(&image[..image.len() - 9]).is_err());
    }
}

#[test]
fn refuses_alias_bombs_and_deep_nesting() {
    let folder = Folder::new();
    let read = |text: String| read_fleet(&folder.write("fleet.yaml", text)).unwrap_err().message;
    let level = |n: usize| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9));
    let deep = format!("a0: &a0 [1, 1]\n{}", (1..20).map(level).collect::<String>());
    assert!(read(deep).contains("limit"));
    for big in [format!("[{}]", "1,".repeat(5000)), "x ".repeat(100_000)] {
        let wide = format!("a: &a {big}\nb: [{}]", "*a,".repeat(5000));
        assert!(read(wide).contains("with aliases expanded"));
    }
    assert!(read(format!("robots: [{}]", "1,".repeat(2_000_000))).contains("keys and values"));
    assert!(read("[".repeat(100_000)).contains("brackets are open"));
    assert!(read("- ".repeat(1000)).contains("recursion limit"));
    assert!(read("robots: &a [*a]".into()).contains("recursion limit"));
    assert_refused(read_xml(&[folder.write("deep.xml", "<a>".repeat(100_000))]), 1, "32 deep");
}

#[test]
fn refuses_an_oversized_file_without_reading_it() {
    let folder = Folder::new();
    for (name, _, read) in text_formats(&folder) {
        File::create(folder.path(name)).unwrap().set_len(2_000_000_000).unwrap();
        assert_refused(read(&folder.path(name)), None, "over the limit of");
    }
}

#[test]
fn refuses_a_flood_of_unknown_names_and_warns_once_of_a_repeated_one() {
    let folder = Folder::new();
    let many = |name: fn(usize) -> String| (0..1000).map(name).collect::<String>();
    let yaml = MAP_YAML.to_owned() + &many(|index| format!("k{index}: 1\n"));
    assert_refused(read_map(&folder.write("map.yaml", yaml)), 57, "50 unknown names");
    let read = |extra: String| {
        read_xml(&[folder.write("all.xml", edited(XML, "</agents>", &(extra + "</agents>")))])
    };
    assert_refused(read(many(|index| format!("<k{index}/>"))), 7, "50 unknown names");
    assert_eq!(read(many(|_| "<k/>".into())).unwrap().warnings.len(), 1);
}

#[test]
fn refuses_bulk_behind_a_quote_that_spans_lines_before_parsing_it() {
    let text = format!("robots: [ \"a\n\", {}]", "1,".repeat(1_000_000));
    let error = read_fleet(&Folder::new().write("fleet.yaml", text)).unwrap_err();
    assert!(error.message.starts_with("the file is over the limit"), "{error}");
}

#[test]
fn refuses_an_endless_number_that_each_alias_would_read_again() {
    let text = format!("a: &a 0.{}\nb: [{}]", "1".repeat(100_000), "*a,".repeat(1000));
    assert_refused(read_fleet(&Folder::new().write("fleet.yaml", text)), 1, "limit of 500 bytes");
}
