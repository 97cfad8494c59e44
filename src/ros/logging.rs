//! The log of a node, on standard error and on `/rosout`.

use super::arguments::Arguments;
use super::console::Console;
use super::convert::stamp;
use super::node::lock;
use super::{Error, Result};
use r2r::QosProfile;
use r2r::rcl_interfaces::msg::Log;
use std::cell::Cell;
use std::fmt::{Debug, Write};
use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, SystemTime};
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::layer::{Context, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{EnvFilter, Layer};

/// As rcl publishes `/rosout`: a console that opens late still gets the last ten seconds.
const ROSOUT_QOS: QosProfile =
    QosProfile::default().keep_last(1000).transient_local().lifespan(Duration::from_secs(10));
/// DDS drops what it has not delivered when a publisher closes.
const FAREWELL: Duration = Duration::from_millis(200);

/// Sends the log of this process where `arguments` ask, under the name of `node`.
pub(super) fn start(node: &mut r2r::Node, arguments: &Arguments) -> Result<()> {
    let logger = node.logger().to_owned();
    let filter = match level_of(&logger, &arguments.log_levels) {
        Some(level) => EnvFilter::new(level),
        None => EnvFilter::try_from_default_env().unwrap_or_else(|_| "info".into()),
    };
    let publisher = (!arguments.no_rosout).then(|| node.create_publisher("/rosout", ROSOUT_QOS));
    let rosout = publisher.transpose()?.map(|publisher| Rosout { logger, out: publisher.into() });
    let console = (!arguments.no_console).then(console);
    tracing_subscriber::registry().with(filter).with(console).with(rosout).init();
    Ok(())
}

/// Logs the error that ends the process, even if there never was a node.
pub(super) fn last_words(error: &Error) {
    let had_node = tracing_subscriber::registry().with(console()).try_init().is_err();
    tracing::error!("{error}");
    if had_node {
        std::thread::sleep(FAREWELL);
    }
}

fn console<S>() -> impl Layer<S>
where
    S: Subscriber + for<'a> tracing_subscriber::registry::LookupSpan<'a>,
{
    tracing_subscriber::fmt::layer()
        .with_target(false)
        .with_ansi(std::io::stderr().is_terminal())
        .with_writer(|| Console)
}

/// The level that `rules` set for `logger`: its own, or else its nearest ancestor's, or else the
/// default. The logger of `/tb1/follower` is `tb1.follower`, and its ancestor is `tb1`.
fn level_of(logger: &str, rules: &[String]) -> Option<&'static str> {
    let covers = |name: &str| {
        name.is_empty()
            || logger.strip_prefix(name).is_some_and(|end| end.is_empty() || end.starts_with('.'))
    };
    let rules = rules.iter().map(|rule| rule.split_once(":=").unwrap_or(("", rule)));
    let levels = rules.filter(|(name, _)| covers(name)).filter_map(|(name, level)| {
        let level = match level.to_lowercase().as_str() {
            "debug" => "debug",
            "info" => "info",
            "warn" => "warn",
            // No node logs anything graver than the error that ends it.
            "error" | "fatal" => "error",
            _ => return None,
        };
        Some((name.len(), level))
    });
    levels.max_by_key(|&(depth, _)| depth).map(|(_, level)| level)
}

struct Rosout {
    logger: String,
    out: Mutex<r2r::Publisher<Log>>,
}

impl<S: Subscriber> Layer<S> for Rosout {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        // r2r logs its own failure to publish, which must not be published in turn.
        thread_local!(static IS_PUBLISHING: Cell<bool> = const { Cell::new(false) });
        if !IS_PUBLISHING.replace(true) {
            lock(&self.out).publish(&self.message(event)).ok();
            IS_PUBLISHING.set(false);
        }
    }
}

impl Rosout {
    fn message(&self, event: &Event<'_>) -> Log {
        let mut text = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            let _ = match field.name() {
                "message" => write!(text, "{value:?}"),
                name => write!(text, " {name}={value:?}"),
            };
        });
        let source = event.metadata();
        let level = match *source.level() {
            Level::ERROR => Log::ERROR as u8,
            Level::WARN => Log::WARN as u8,
            Level::INFO => Log::INFO as u8,
            _ => Log::DEBUG as u8,
        };
        Log {
            stamp: stamp(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()),
            level,
            name: self.logger.clone(),
            // No ROS message can carry a NUL.
            msg: text.replace('\0', "\\0"),
            file: source.file().unwrap_or_default().to_owned(),
            function: source.module_path().unwrap_or_default().to_owned(),
            line: source.line().unwrap_or_default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::level_of;

    #[test]
    fn the_nearest_and_then_the_last_rule_sets_the_level() {
        for (rules, expected) in [
            ("rcl:=debug", None),
            ("tb:=debug tb1.follow:=debug", None),
            ("debug WARN", Some("warn")),
            ("tb1:=error debug", Some("error")),
            ("tb1.follower:=debug tb1:=error", Some("debug")),
        ] {
            let rules: Vec<_> = rules.split(' ').map(String::from).collect();
            assert_eq!(level_of("tb1.follower", &rules), expected, "{rules:?}");
        }
    }
}
