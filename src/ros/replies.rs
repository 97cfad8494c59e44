//! Replies to service calls.
//!
//! A client may call as soon as it has found the server. Fast DDS drops the reply if the server has
//! not yet found the client, which would then wait for ever. So a reply that fails is sent again.

use r2r::{ServiceRequest, WrappedServiceTypeSupport};
use std::time::{Duration, Instant};

const PAUSE: Duration = Duration::from_millis(500);
/// Each try that fails holds the node up for 0.1 s.
const TRIES: usize = 4;

struct Reply {
    send: Box<dyn Fn() -> r2r::Result<()>>,
    tries: usize,
}

/// Holds the replies that have failed, each with the time at which it did.
#[derive(Default)]
pub struct Replies(Vec<(Instant, Reply)>);

impl Replies {
    pub fn send<S: WrappedServiceTypeSupport + 'static>(
        &mut self,
        call: ServiceRequest<S>,
        response: S::Response,
    ) {
        let send = Box::new(move || call.clone().respond(response.clone()));
        self.attempt(Reply { send, tries: 0 });
    }

    /// Tries one reply again, if one is due.
    pub fn retry(&mut self) {
        if self.0.first().is_some_and(|(failed, _)| failed.elapsed() >= PAUSE) {
            let (_, reply) = self.0.remove(0);
            self.attempt(reply);
        }
    }

    fn attempt(&mut self, mut reply: Reply) {
        reply.tries += 1;
        match (reply.send)() {
            Ok(()) => {}
            Err(error) if reply.tries == TRIES => tracing::warn!("cannot answer a client: {error}"),
            Err(_) => self.0.push((Instant::now(), reply)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;
    use std::rc::Rc;

    #[test]
    fn a_reply_is_sent_again_until_it_goes_through_or_is_given_up() {
        for (failures, expected) in [(0, 1), (2, 3), (100, TRIES)] {
            let (calls, mut replies) = (Rc::new(Cell::new(0)), Replies::default());
            let count = calls.clone();
            let send = Box::new(move || match count.replace(count.get() + 1) < failures {
                true => Err(r2r::Error::RCL_RET_TIMEOUT),
                false => Ok(()),
            });
            replies.attempt(Reply { send, tries: 0 });
            for _ in 0..10 {
                replies.0.iter_mut().for_each(|(failed, _)| *failed -= PAUSE);
                replies.retry();
            }
            assert_eq!(calls.get(), expected);
        }
    }
}
