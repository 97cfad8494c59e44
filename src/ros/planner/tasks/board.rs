//! The topic `task_queue`, and the feedback that goes with it.

use super::clients::Clients;
use super::messages::{assigned, queued};
use crate::execution::{Coordinator, Dispatcher};
use crate::ros::{Endpoints, Publisher, Result, msg, qos};
use r2r::std_msgs::msg::Header;
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(200);
/// The most tasks without a robot that are listed.
const MOST_QUEUED: usize = 1000;

pub struct Board {
    publisher: Publisher<msg::TaskQueue>,
    shown: msg::TaskQueue,
    looked: Instant,
}

impl Board {
    pub fn open(endpoints: &mut Endpoints) -> Result<Self> {
        let publisher = endpoints.publisher("task_queue", qos::LATCHED)?;
        // A count that no queue has, so that the first is published even if it is empty.
        let shown = msg::TaskQueue { count: u32::MAX, ..Default::default() };
        Ok(Self { publisher, shown, looked: Instant::now() })
    }

    /// Now and then, publishes what has changed.
    pub fn show(
        &mut self,
        (dispatcher, coordinator): (&Dispatcher, &Coordinator),
        clients: &mut Clients,
        header: Header,
    ) {
        if self.looked.elapsed() < PERIOD {
            return;
        }
        self.looked = Instant::now();
        let origin = super::origin(coordinator);
        let under_way = dispatcher.assignments(coordinator).into_iter();
        let waiting = dispatcher.queued(MOST_QUEUED).into_iter();
        let standings = (under_way.map(|assignment| assigned(assignment, origin, &header)))
            .chain(waiting.map(|(task, why)| queued(task, why)));
        let tasks: Vec<_> = standings.inspect(|it| clients.tell(it)).map(|it| it.state).collect();
        let count = dispatcher.open_tasks() as u32;
        if (count, &tasks) != (self.shown.count, &self.shown.tasks) {
            self.shown = msg::TaskQueue { header, count, tasks };
            self.publisher.publish(&self.shown);
        }
    }
}
