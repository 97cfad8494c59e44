//! The `aa-sipp` command, run as a user would on files made here.

mod bench;
#[cfg(unix)]
mod bench_peers;
mod dispatch;
mod motion;
mod plan;
mod profiles;
mod refusals;
mod shift_picture;
mod verify_and_render;

use aa_sipp_fleet::formats::read_plan;
use aa_sipp_fleet::model::Plan;
use std::path::PathBuf;
use std::process::Command;

const FLEET: &str = "\
defaults: {radius: 0.2, max_speed: 0.5}
robots:
  - {name: east, start: [0.5, 2.0, 0.0], goal: [5.5, 2.0]}
  - {name: west, start: [5.5, 2.0], goal: [0.5, 2.0, 1.57], max_turn_rate: 1.0}
";
const PLAN_FLEET: &str = "plan --map map.yaml --fleet fleet.yaml --output plan.json";

/// A working folder. It starts with `map.yaml`, a room of 6 m by 4 m that a wall at x = 3 m
/// divides but for a door from y = 1.2 m to 2.8 m, and with `fleet.yaml`, a swap through that door.
struct Lab(tempfile::TempDir);

struct Printed {
    out: String,
    err: String,
}

impl Lab {
    fn new() -> Self {
        let lab = Self(tempfile::Builder::new().prefix("my lab ").tempdir().unwrap());
        lab.write_map("map", |x, y| if x == 30 && !(12..28).contains(&y) { 0 } else { 254 });
        lab.write("fleet.yaml", FLEET);
        lab
    }

    /// A map of 60 by 40 pixels of 0.1 m, with rows counted from the bottom.
    fn write_map(&self, name: &str, grey: fn(usize, usize) -> u8) {
        let mut image = b"P5 60 40 255\n".to_vec();
        image.extend((0..40).rev().flat_map(|y| (0..60).map(move |x| grey(x, y))));
        self.write(&format!("{name}.pgm"), image);
        let rest = "resolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196";
        self.write(&format!("{name}.yaml"), format!("image: {name}.pgm\n{rest}\n"));
    }

    /// An empty Moving AI map, and a scenario in which each robot crosses its centre.
    fn write_scenario(&self, map: &str, scenario: &str, side: usize, robots: usize) {
        let rows = format!("{}\n", ".".repeat(side)).repeat(side);
        self.write(map, format!("type octile\nheight {side}\nwidth {side}\nmap\n{rows}"));
        let rows = (0..robots).map(|index| {
            let (x, y) = (index * 2 % side, index * 2 / side * 2);
            format!("0\t{map}\t{side}\t{side}\t{x}\t{y}\t{}\t{}\t0\n", side - 1 - x, side - 1 - y)
        });
        self.write(scenario, format!("version 1\n{}", rows.collect::<String>()));
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn plan(&self) -> Plan {
        read_plan(&self.path("plan.json")).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aa-sipp"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Runs the command, which must end with `status`.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> Printed {
        let output = self.command(arguments).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}\n{out}\n{err}");
        Printed { out, err }
    }
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "expected {words:?} in:\n{text}");
}
