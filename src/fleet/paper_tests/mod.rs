//! The tuned search against the plain Algorithm 1, and the paper's three properties.
//!
//! Only the search and the prioritized pass run here, so repair cannot hide a fault in them.

mod scene;

use super::schedule::Protection;
use crate::model::Moves;
use crate::sipp::algorithm_1::{EIGHT, FOUR};
use scene::{Scene, cases};

/// Seconds. The tuned search orders its open list in single precision.
const ROUNDING: f64 = 1e-4;

#[test]
fn with_cardinal_moves_the_tuned_search_gives_exactly_the_cost_of_plain_sipp() {
    let (mut delayed, mut unsolvable) = (0, 0);
    for mut random in cases(600) {
        let mut scene = Scene::busy(&mut random, 14);
        let (plain, tuned) = (scene.plain_cost(FOUR, false), scene.tuned_cost(Moves::Cardinal));
        assert_eq!(tuned.is_some(), plain.is_some(), "{tuned:?} against {plain:?}");
        let Some((plain, tuned)) = plain.zip(tuned) else {
            unsolvable += 1;
            continue;
        };
        assert!((tuned - plain).abs() < ROUNDING, "{tuned} against {plain}");
        scene.obstacles.clear();
        delayed += usize::from(plain > scene.plain_cost(FOUR, false).unwrap() + 0.1);
    }
    assert!(delayed > 100 && unsolvable > 20, "{delayed} delayed, {unsolvable} unsolvable");
}

/// Neither search is optimal at any angle: the shortcuts that each tries depend on its order of
/// expansion. So single trips may differ either way, but only a few and not on average.
#[test]
fn at_any_angle_the_tuned_search_costs_what_plain_aa_sipp_does() {
    for (count, side) in [(600, 14), (40, 48)] {
        let (mut ratios, mut missed) = (Vec::new(), 0);
        for mut random in cases(count) {
            let scene = Scene::busy(&mut random, side);
            match (scene.plain_cost(EIGHT, true), scene.tuned_cost(Moves::AnyAngle)) {
                (Some(plain), Some(tuned)) => ratios.push(tuned / plain),
                (Some(_), None) => missed += 1,
                (None, _) => {}
            }
        }
        ratios.sort_by(f64::total_cmp);
        let mean = ratios.iter().sum::<f64>() / ratios.len() as f64;
        let high = ratios[ratios.len() * 95 / 100];
        missed += ratios.iter().filter(|&&ratio| ratio > 1.1).count();
        let figures = format!("mean {mean}, 95% {high}, {missed} missed or 10% dearer");
        println!("{} trips on {side} x {side} cells: {figures}", ratios.len());
        assert!(ratios.len() as u64 > count / 2 && missed <= ratios.len() / 500, "{figures}");
        assert!(mean < 1.005 && high < 1.02, "{figures}");
    }
}

#[test]
fn properties_1_and_2_the_search_finds_a_path_whenever_sipp_does_and_never_a_dearer_one() {
    let mut cheaper = 0;
    for (count, side) in [(600, 8), (600, 14), (40, 48)] {
        for mut random in cases(count) {
            let scene = Scene::busy(&mut random, side);
            let Some(sipp) = scene.plain_cost(FOUR, false) else { continue };
            let tuned = scene.tuned_cost(Moves::AnyAngle).expect("SIPP has a path");
            assert!(tuned < sipp + ROUNDING, "{tuned} against {sipp}");
            cheaper += usize::from(tuned < sipp - 0.1);
        }
    }
    assert!(cheaper > 400, "any-angle was cheaper only {cheaper} times");
}

#[test]
fn property_3_one_pass_solves_a_well_formed_instance_in_any_order() {
    let mut need_protection = 0;
    for mut random in cases(150) {
        let scene = Scene::still(&mut random, 10, 0.35);
        let mut trips = Vec::new();
        for ends in scene.free.chunks_exact(2) {
            trips.push((ends[0], ends[1]));
            if !scene.is_well_formed(&trips) {
                trips.pop();
            }
        }
        for moves in [Moves::AnyAngle, Moves::Cardinal] {
            random.shuffle(&mut trips);
            let pass = |protection| -> Option<Vec<_>> {
                scene.pass(&trips, moves, protection).into_iter().collect()
            };
            scene.assert_safe(pass(Protection::Lasting).expect("every robot has a path"));
            need_protection += usize::from(pass(Protection::None).is_none());
        }
    }
    assert!(need_protection > 10, "only {need_protection} instances were hard");
}
