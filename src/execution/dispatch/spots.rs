//! Places in which a robot can wait or park without being in anyone's way.

use super::Dispatcher;
use super::hand::Aim;
use crate::geometry::{Point, Vector};
use crate::model::Place;
use std::f64::consts::TAU;

/// How many rings of places are tried round a stop. They are one robot's width apart.
const RINGS: usize = 12;
/// A place to wait in is at most this many times as far from its stop on the map as in a line.
const LONGEST_DETOUR: f64 = 1.5;
/// A metre between the robot and a place counts as this many metres between that and the stop.
const WEIGHT_OF_APPROACH: f64 = 0.3;
/// How many parking places, nearest in a straight line, are compared on the map.
const COMPARED: usize = 4;

impl Dispatcher {
    /// Where the robot should wait for the `stop` there, or park if it has none.
    ///
    /// A place near the stop must leave a lane all round it. Failing that the robot parks, and
    /// failing that it takes any place that is not a stop.
    pub(super) fn place_aside(&mut self, index: usize, stop: Option<Point>) -> Option<Place> {
        let widest = (0..self.hands.len()).map(|it| self.reach(it)).fold(0.0, f64::max);
        let here = self.hands[index].outlook.place;
        let taken = self.taken_places(index, widest);
        stop.and_then(|stop| self.place_near(index, stop, 2.0 * widest, &taken))
            .or_else(|| self.parking_near(index, stop.unwrap_or(here), &taken))
            .or_else(|| self.place_near(index, here, 2.0 * widest, &taken))
            .or_else(|| self.place_near(index, here, 0.0, &taken))
    }

    /// The stops in use and the places of the other robots, each with the distance to keep from it.
    fn taken_places(&self, index: usize, widest: f64) -> Vec<(Point, f64)> {
        let reach = self.reach(index);
        let duties = self.hands.iter().filter_map(|hand| hand.duty.as_ref());
        let stops =
            duties.flat_map(|duty| duty.ticket.task.stops[duty.visits.len()..].iter().take(2));
        let others = (0..self.hands.len()).filter(|&other| other != index);
        let held =
            others.filter_map(|other| Some((self.held_place(other)?, reach + self.reach(other))));
        let shunned = self.hands[index].shunned.iter().map(|&place| (place, reach / 10.0));
        stops.map(|stop| (stop.place.position, reach + widest)).chain(held).chain(shunned).collect()
    }

    /// The best place round `centre` that has a `lane` of this width between it and everything else.
    fn place_near(
        &mut self,
        index: usize,
        centre: Point,
        lane: f64,
        taken: &[(Point, f64)],
    ) -> Option<Place> {
        let (reach, here) = (self.reach(index), self.hands[index].outlook.place);
        let mut places = vec![centre];
        for ring in 1..=RINGS {
            let on_ring = |step: usize| {
                let (sin, cos) = (TAU * step as f64 / (8 * ring) as f64).sin_cos();
                centre + Vector::new(cos, sin) * (2.02 * reach * ring as f64)
            };
            places.extend((0..8 * ring).map(on_ring));
        }
        let cost = |it: &Point| (it - centre).norm() + WEIGHT_OF_APPROACH * (it - here).norm();
        places.sort_by(|a, b| cost(a).total_cmp(&cost(b)));

        let reserved =
            self.layout.stations.iter().chain(&self.layout.parking).filter(|_| lane > 0.0);
        let mut taken: Vec<_> =
            reserved.map(|it| (it.position, 2.0 * reach)).chain(taken.iter().copied()).collect();
        taken.retain(|(place, keep)| {
            (place - centre).norm() < 2.02 * reach * RINGS as f64 + keep + lane
        });
        let speed = self.hands[index].outlook.robot.max_speed;
        let position = places.into_iter().find(|&place| {
            let longest = (LONGEST_DETOUR * (place - centre).norm() + reach) / speed;
            taken.iter().all(|(other, keep)| (other - place).norm() >= keep + lane)
                && self.travel.as_ref().is_some_and(|travel| travel.fits(place, reach + lane))
                && self.travel_time(index, place, centre).is_some_and(|time| time <= longest)
        })?;
        Some(Place { position, yaw: None })
    }

    /// The free parking place that is nearest to `target`. One that another robot stands on is left
    /// to that robot.
    fn parking_near(
        &mut self,
        index: usize,
        target: Point,
        taken: &[(Point, f64)],
    ) -> Option<Place> {
        let is_stood_on = |place: Point| {
            self.hands.iter().enumerate().any(|(other, hand)| {
                let stays = hand.duty.is_none() && matches!(hand.aim(), None | Some(Aim::Park));
                other != index && stays && (hand.outlook.place - place).norm() < self.reach(other)
            })
        };
        let is_free = |it: &Place| {
            taken.iter().all(|(other, keep)| (other - it.position).norm() >= keep - 1e-7)
                && !is_stood_on(it.position)
        };
        let mut parking = self.layout.parking.clone();
        parking
            .sort_by(|a, b| (a.position - target).norm().total_cmp(&(b.position - target).norm()));
        let free: Vec<Place> = parking.into_iter().filter(is_free).take(4 * COMPARED).collect();
        let timed = |place: Place| Some((self.travel_time(index, target, place.position)?, place));
        let reachable = free.into_iter().filter_map(timed).take(COMPARED);
        reachable.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place)
    }
}
