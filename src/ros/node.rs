//! An r2r node that spins on a thread of its own.

use super::{Error, Parameters, Result};
use futures::{FutureExt, Stream, StreamExt};
use r2r::{QosProfile, ServiceRequest, WrappedServiceTypeSupport, WrappedTypesupport};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{mpsc::UnboundedSender, watch};

/// r2r cannot wake a waiting node, so this is also the longest that [`Node::lock`] waits.
const SPIN_TIMEOUT: Duration = Duration::from_millis(20);

/// Passes on what one subscription has received, and tells whether it is still wanted.
type Pump = Box<dyn FnMut() -> bool + Send>;

struct Spinner {
    ros: r2r::Node,
    pumps: Vec<Pump>,
}

struct Shared {
    spinner: Mutex<Spinner>,
    /// Held while waiting for `spinner`, so that the spin thread cannot take it twice in a row.
    queue: Mutex<()>,
    done: AtomicBool,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Spinner> {
        let _first_in_line = lock(&self.queue);
        lock(&self.spinner)
    }
}

pub(super) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A running node.
pub struct Node {
    shared: Arc<Shared>,
    clock: Arc<Mutex<r2r::Clock>>,
    stop: watch::Receiver<bool>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Node {
    /// A flag that SIGINT, SIGTERM or SIGHUP raises.
    pub(super) fn watch_signals() -> Result<watch::Receiver<bool>> {
        let (raise, flag) = watch::channel(false);
        for kind in [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup()] {
            let (mut signals, raise) = (signal(kind)?, raise.clone());
            tokio::spawn(async move {
                signals.recv().await;
                raise.send_replace(true);
            });
        }
        Ok(flag)
    }

    pub(super) fn new(ros: r2r::Node, stop: watch::Receiver<bool>) -> Self {
        let clock = ros.get_ros_clock();
        let spinner = Mutex::new(Spinner { ros, pumps: Vec::new() });
        let shared = Arc::new(Shared { spinner, queue: Mutex::default(), done: false.into() });
        Self { shared, clock, stop, thread: Mutex::default() }
    }

    /// Serves the parameters that were read, follows `use_sim_time`, and begins to spin.
    pub fn start(&self, parameters: Parameters) -> Result<()> {
        let services = parameters.serve(self.lock().raw())?;
        tokio::spawn(services);
        let shared = Arc::clone(&self.shared);
        let thread = thread::Builder::new().name("spin".into()).spawn(move || {
            while !shared.done.load(Relaxed) {
                let Spinner { ros, pumps } = &mut *shared.lock();
                // One spin takes at most one message a topic, so r2r's short queues never fill.
                ros.spin_once(SPIN_TIMEOUT);
                pumps.retain_mut(|pump| pump());
            }
        })?;
        *lock(&self.thread) = Some(thread);
        Ok(())
    }

    /// Halts the spinning, to open or close topics. Do many at once, and never await meanwhile.
    pub fn lock(&self) -> Endpoints<'_> {
        Endpoints(self.shared.lock())
    }

    /// The ROS time, or `None` while simulated time has not begun.
    pub fn now(&self) -> Option<Duration> {
        lock(&self.clock).get_now().ok().filter(|time| !time.is_zero())
    }

    /// Returns once the process has been asked to end.
    pub async fn shutdown(&self) {
        // An error means that the signal handlers are gone, which is as good a reason to end.
        let _ = self.stop.clone().wait_for(|stop| *stop).await;
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.shared.done.store(true, Relaxed);
        if lock(&self.thread).take().is_some_and(|thread| thread.join().is_err()) {
            tracing::error!("the spin thread panicked");
        }
    }
}

/// A node that is not spinning, on which topics can be opened.
pub struct Endpoints<'a>(MutexGuard<'a, Spinner>);

impl Endpoints<'_> {
    /// Sends `wrap(message)` to `events` for every message on `topic`, until that is closed.
    pub fn subscribe<T, E>(
        &mut self,
        topic: &str,
        qos: QosProfile,
        events: &UnboundedSender<E>,
        wrap: impl FnMut(T) -> E + Send + 'static,
    ) -> Result<()>
    where
        T: WrappedTypesupport + Send + 'static,
        E: Send + 'static,
    {
        let messages = self.0.ros.subscribe::<T>(topic, qos).map_err(topic_error(topic))?;
        self.forward(messages, events, wrap);
        Ok(())
    }

    /// Does the same for every call of the service `name`.
    pub(super) fn serve<S: WrappedServiceTypeSupport + 'static, E: Send + 'static>(
        &mut self,
        name: &str,
        events: &UnboundedSender<E>,
        wrap: impl FnMut(ServiceRequest<S>) -> E + Send + 'static,
    ) -> Result<()> {
        let calls =
            self.0.ros.create_service(name, super::qos::EVERY).map_err(topic_error(name))?;
        self.forward(calls, events, wrap);
        Ok(())
    }

    /// Does the same for any stream that spinning feeds.
    pub fn forward<T, E: Send + 'static>(
        &mut self,
        mut messages: impl Stream<Item = T> + Unpin + Send + 'static,
        events: &UnboundedSender<E>,
        mut wrap: impl FnMut(T) -> E + Send + 'static,
    ) {
        let events = events.clone();
        self.0.pumps.push(Box::new(move || {
            while let Some(Some(message)) = messages.next().now_or_never() {
                if events.send(wrap(message)).is_err() {
                    return false;
                }
            }
            true
        }));
    }

    /// Opens `topic` for publishing.
    pub fn publisher<T: WrappedTypesupport>(
        &mut self,
        topic: &str,
        qos: QosProfile,
    ) -> Result<Publisher<T>> {
        let ros = self.0.ros.create_publisher(topic, qos).map_err(topic_error(topic))?;
        Ok(Publisher { ros, topic: topic.to_owned() })
    }

    /// Withdraws a publisher, and with it what it latched.
    pub fn close<T: WrappedTypesupport>(&mut self, publisher: Publisher<T>) {
        self.0.ros.destroy_publisher(publisher.ros);
    }

    /// The r2r node itself, for services, actions and timers.
    pub fn raw(&mut self) -> &mut r2r::Node {
        &mut self.0.ros
    }
}

fn topic_error(topic: &str) -> impl FnOnce(r2r::Error) -> Error {
    move |source| Error::Topic { topic: topic.to_owned(), source }
}

/// A publisher that logs its failures: a node must outlive a message that could not be sent.
pub struct Publisher<T: WrappedTypesupport> {
    ros: r2r::Publisher<T>,
    topic: String,
}

impl<T: WrappedTypesupport + 'static> Publisher<T> {
    /// Sends `message`.
    pub fn publish(&self, message: &T) {
        if let Err(error) = self.ros.publish(message) {
            tracing::error!("cannot publish on {}: {error}", self.topic);
        }
    }

    /// Whether any subscription is matched.
    pub fn has_subscribers(&self) -> bool {
        self.subscribers() > 0
    }

    /// How many subscriptions are matched.
    pub(super) fn subscribers(&self) -> usize {
        self.ros.get_inter_process_subscription_count().unwrap_or(0)
    }
}
