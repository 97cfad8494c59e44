//! Seeded mutations of the samples. A reader must refuse each, or give something valid.
//!
//! For a long run: `AA_SIPP_FUZZ_SEEDS=1000000 cargo test --test formats fuzz`.

use crate::Folder;
use crate::map_server::{images, jpegs};
use crate::samples::{FLEET, GRID, MAP_YAML, PGM, PLAN, SCENARIO, XML};
use aa_sipp_fleet::formats::{self, FormatError};
use aa_sipp_fleet::map::BlockingRule;
use aa_sipp_fleet::verify::{least_clearance, verify};
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

const NUMBERS: &str = "0 -0 1 -1 2 0.001 999 1e-300 5e-324 1e9 -1e9 1e308 1e999 .nan inf 255 65536 \
                       4294967295 18446744073709551616";
const SYNTAX: &str = "[ ] { } , : - ? \" ' # ~ | &a *a <<: !x --- ... % < > </ /> <!-- <![CDATA[ \
                      &amp; &#0; = \\ null \n \r \t \0 é \u{feff} \u{2028} map version";

fn pick(rng: &mut Rng, words: &'static str) -> &'static [u8] {
    rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap().as_bytes()
}

fn mutated(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    // Changing only numbers keeps the syntax whole, and so reaches what lies behind the parser.
    let only_numbers = rng.bool();
    for _ in 0..rng.usize(1..=4) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + rng.usize(1..40));
        match if only_numbers { 0 } else { rng.u8(..7) } {
            0 => {
                let in_number = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
                let first = at + bytes[at..].iter().take_while(|b| !b.is_ascii_digit()).count();
                let last = first + bytes[first..].iter().take_while(in_number).count();
                let first = first - bytes[..first].iter().rev().take_while(in_number).count();
                bytes.splice(first..last, pick(rng, NUMBERS).to_vec());
            }
            1 | 2 => drop(bytes.splice(at..at, pick(rng, SYNTAX).to_vec())),
            3 => drop(bytes.drain(at..end)),
            4 => drop(bytes.splice(at..at, bytes[at..end].repeat(rng.usize(1..50)))),
            5 => {
                bytes[at..end].iter_mut().take(rng.usize(1..5)).for_each(|byte| *byte = rng.u8(..))
            }
            _ => bytes.truncate(at),
        }
    }
    bytes
}

/// Runs `check` on mutations of `samples`, each written to the file `name`.
fn fuzz(name: &str, samples: &[impl AsRef<[u8]>], check: fn(&Path) -> Result<(), FormatError>) {
    let seeds = std::env::var("AA_SIPP_FUZZ_SEEDS").map_or(500, |count| count.parse().unwrap());
    let folder = Folder::new();
    folder.write("floor plan.pgm", PGM);
    folder.write("map.yaml", MAP_YAML);
    folder.write("grid.map", GRID);
    let mut accepted = 0;
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let bytes = mutated(samples[seed as usize % samples.len()].as_ref(), &mut rng);
        let path = folder.write(name, &bytes);
        match catch_unwind(AssertUnwindSafe(|| check(&path))) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) => assert!(error.message.len() < 3000, "seed {seed}: {error}"),
            Err(_) => panic!("seed {seed}: \"{}\"", bytes.escape_ascii()),
        }
    }
    assert!(accepted > seeds / 100 && accepted < seeds, "{accepted} of {seeds} were accepted");
}

fn check_map(path: &Path) -> Result<(), FormatError> {
    formats::read_map(path)?.to_map(BlockingRule::default()).unwrap();
    Ok(())
}

#[test]
fn map_yaml() {
    fuzz("map.yaml", &[MAP_YAML], check_map);
}

#[test]
fn map_images() {
    let samples = [images(), jpegs().into()].concat();
    fuzz("floor plan.pgm", &samples, |path| check_map(&path.with_file_name("map.yaml")));
}

#[test]
fn moving_ai_map() {
    fuzz("grid.map", &[GRID], check_map);
}

#[test]
fn scenario() {
    fuzz("rows.scen", &[SCENARIO], |path| {
        let map = formats::read_map(&path.with_file_name("grid.map")).unwrap();
        formats::read_scenario(path, &map, None).map(|request| request.validate().unwrap())
    });
}

#[test]
fn fleet() {
    fuzz("fleet.yaml", &[FLEET], |path| {
        formats::read_fleet(path)?.request().map(|request| request.validate().unwrap())
    });
}

#[test]
fn xml() {
    fuzz("all.xml", &[XML], |path| {
        let instance = formats::read_xml(&[path])?;
        instance.request.validate().unwrap();
        instance.options.validate().unwrap();
        check_map(path)
    });
}

#[test]
fn plan_through_verifier_and_picture() {
    fuzz("plan.json", &[PLAN], |path| {
        let plan = formats::read_plan(path)?;
        let map = formats::read_map(&path.with_file_name("grid.map")).unwrap();
        let map = map.to_map(BlockingRule::default()).unwrap();
        assert!(verify(&map, &plan).is_err() || least_clearance(&map, &plan).least() >= -1e-6);
        let mut svg = Vec::new();
        formats::print_svg(&mut svg, &map, &plan, true).unwrap();
        crate::svg::elements(&String::from_utf8(svg).unwrap());
        Ok(())
    });
}
