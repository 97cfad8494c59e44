//! What an animated picture shows, and how its parts share the page.

use super::animation::Clock;
use super::legend::{FOOTER, TimeAxis};
use super::view::{MARGIN, View};
use super::{begin, floor, legend, movers, places, timeline, zones};
use crate::formats::plan_file::ShiftRecord;
use crate::map::{OccupancyMap, SpeedZones};
use crate::model::Plan;
use std::io::{self, Write};

/// The least and the most seconds of a shift that are played unless more are asked for. The eye
/// cannot follow a longer part in one showing.
const PLAYED_SECONDS: (f64, f64) = (10.0, 400.0);
/// The most seconds of all robots together, which bounds the size of the file.
const PLAYED_ROBOT_SECONDS: f64 = 30_000.0;

/// A plan or a trace on its map.
pub(crate) struct Scene<'a> {
    pub map: &'a OccupancyMap,
    pub zones: Option<&'a SpeedZones>,
    pub plan: &'a Plan,
    pub shift: Option<&'a ShiftRecord>,
    /// Whether the map's first row is at the top.
    pub y_down: bool,
    /// The first and the last instant to play, where they are chosen.
    pub from: Option<f64>,
    pub until: Option<f64>,
}

impl Scene<'_> {
    /// Seconds until the last robot stands and the last task has ended.
    pub fn duration(&self) -> f64 {
        self.plan.makespan().max(self.shift.map_or(0.0, ShiftRecord::end))
    }

    /// A plan is played whole. A shift is played from just before its first motion, and may be cut short.
    fn clock(&self) -> Clock {
        if self.shift.is_none() {
            let end = self.until.unwrap_or(f64::INFINITY).min(self.duration());
            return Clock::new(self.from.unwrap_or(0.0), end);
        }
        let (least, most) = PLAYED_SECONDS;
        let length = (PLAYED_ROBOT_SECONDS / self.plan.robots.len() as f64).clamp(least, most);
        let start = self.from.unwrap_or_else(|| {
            let is_early = |t: &f64| self.until.is_none_or(|until| *t < until);
            self.first_motion().filter(is_early).map_or(0.0, |t| 10.0 * (t.max(0.0) / 10.0).floor())
        });
        Clock::new(start, self.until.unwrap_or(start + length.round()).min(self.duration()))
    }

    fn first_motion(&self) -> Option<f64> {
        let departures = self.plan.robots.iter().filter_map(|entry| {
            let mut legs = entry.trajectory.waypoints().windows(2);
            legs.find(|leg| (leg[0].position, leg[0].yaw) != (leg[1].position, leg[1].yaw))
        });
        departures.map(|leg| leg[0].t).reduce(f64::min)
    }

    /// Writes the picture.
    pub fn print(&self, svg: &mut dyn Write) -> io::Result<()> {
        let &Self { map, plan, shift, .. } = self;
        let (view, clock) = (View::new(map, plan, self.y_down), self.clock());
        let page_height = view.bottom() + shift.map_or(0.0, |_| timeline::height(plan)) + FOOTER;
        begin(svg, view.page_width(), page_height, &legend::headline(self).0)?;
        legend::draw_header(svg, self, &view, &clock)?;
        floor::draw(svg, map, &view)?;
        self.zones.map_or(Ok(()), |zones| zones::draw(svg, zones, &view))?;

        let mut axis = TimeAxis {
            left: MARGIN,
            right: view.page_width() - MARGIN,
            end: self.duration().max(clock.end),
        };
        let mut cursor_top = None;
        if let Some(shift) = shift {
            axis.left += timeline::LABEL_WIDTH;
            cursor_top = Some(view.bottom() + timeline::KEY_HEIGHT);
            places::draw(svg, shift, plan, &view)?;
            timeline::draw(svg, shift, plan, &axis, view.bottom())?;
        }
        axis.draw(svg, page_height - 36.0, cursor_top, &clock)?;
        movers::draw(svg, self, &view, &clock)?;
        writeln!(svg, "</svg>")
    }
}
