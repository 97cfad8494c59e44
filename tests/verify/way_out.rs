//! Robots that may start in a wall.

use crate::{plan, robot};
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::{Profile, Profiles};
use aa_sipp_fleet::verify::{Violation, verify_with};

/// The fault of a robot that passes `places` on a floor whose wall ends at x = 1, if it has one.
fn fault(allowed: f64, places: &[(f64, f64)]) -> Option<&'static str> {
    let is_blocked = |x, y| x == 0 || (x, y) == (2, 8);
    let map = OccupancyMap::from_fn(10, 10, 1.0, Frame::default(), is_blocked).unwrap();
    let row = |(&(x, y), step): (_, u32)| [10.0 * f64::from(step), x, y, 0.0];
    let rows: Vec<_> = places.iter().zip(0..).map(row).collect();
    let mut profile = Profile::default();
    profile.max_start_overlap = allowed;
    let violations =
        verify_with(&map, &plan([robot("a", &rows)]), &Profiles::new(profile)).err()?;
    Some(match violations.as_slice() {
        [Violation::Wall { .. }] => "wall",
        [Violation::Scrape { .. }] => "scrape",
        other => panic!("{other:?}"),
    })
}

#[test]
fn driving_out_passes_only_within_the_allowed_overlap() {
    let out = [(1.4, 5.0), (1.4, 5.0), (1.45, 5.1), (4.0, 6.0)];
    assert_eq!(
        [0.1, 0.09, 0.0].map(|allowed| fault(allowed, &out)),
        [None, Some("wall"), Some("wall")]
    );
    assert_eq!(fault(0.1, &[(5.0, 0.45), (6.0, 2.0)]), None, "the map's edge is a wall too");
    assert_eq!(fault(9.0, &[(0.5, 5.0), (4.0, 5.0)]), Some("wall"), "its centre is in the wall");
}

#[test]
fn nothing_but_the_way_out_is_excused() {
    for (places, expected) in [
        (&[(1.4, 5.0), (1.399, 5.0), (4.0, 5.0)][..], "scrape"),
        (&[(1.4, 5.0), (1.48, 5.0), (1.45, 5.0), (4.0, 5.0)], "scrape"),
        (&[(1.4, 5.0), (1.4, 2.0), (4.0, 2.0)], "scrape"),
        (&[(1.45, 8.5), (1.6, 8.5), (1.6, 5.0)], "scrape"),
        (&[(1.4, 5.0), (4.0, 5.0), (1.45, 5.0), (4.0, 5.0)], "wall"),
        (&[(1.4, 5.0), (9.6, 5.0)], "wall"),
        (&[(1.4, 5.0), (1.45, 5.0)], "wall"),
        (&[(1.4, 5.0)], "wall"),
        (&[(4.0, 5.0), (1.45, 5.0), (4.0, 5.0)], "wall"),
    ] {
        assert_eq!(fault(0.3, places), Some(expected), "{places:?}");
    }
}

#[test]
fn many_steps_that_each_lose_less_than_the_tolerance_add_up() {
    let creep = (0..100).map(|step| (1.4 - f64::from(step) * 5e-7, 5.0));
    assert_eq!(fault(0.3, &creep.chain([(4.0, 5.0)]).collect::<Vec<_>>()), Some("scrape"));
}
