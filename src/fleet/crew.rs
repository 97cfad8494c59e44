//! The threads that help with one stage of planning.

use rayon_core::ThreadPoolBuilder;

/// Runs jobs on a pool of threads, or on the caller's alone.
#[derive(Clone, Copy)]
pub struct Crew {
    has_pool: bool,
}

impl Crew {
    /// Runs `work` with a crew of `threads`, or of one if the system refuses more.
    pub fn hire<T: Send>(threads: usize, work: impl FnOnce(Self) -> T + Send) -> T {
        match (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build()) {
            Some(Ok(pool)) => pool.install(|| work(Self { has_pool: true })),
            _ => work(Self { has_pool: false }),
        }
    }

    /// Runs `job` on each of `items`, with a thread for each.
    pub fn share_out<Item: Send>(mut items: Vec<Item>, job: impl Fn(&mut Item) + Send + Sync) {
        Self::hire(items.len(), |crew| crew.for_each(&mut items, job, || ()));
    }

    /// Runs `job` on each of `items`. This thread runs `meanwhile` first, and then joins in.
    pub fn for_each<Item: Send, T: Send>(
        self,
        items: &mut [Item],
        job: impl Fn(&mut Item) + Sync,
        meanwhile: impl FnOnce() -> T + Send,
    ) -> T {
        if !self.has_pool {
            let result = meanwhile();
            items.iter_mut().for_each(job);
            return result;
        }
        rayon_core::scope(|scope| {
            items.iter_mut().for_each(|item| scope.spawn(|_| job(item)));
            meanwhile()
        })
    }
}
