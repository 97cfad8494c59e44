//! Keeps a new node off the shared-memory port of one that was killed.
//!
//! Fast DDS gives a new process the lowest port that is not locked, and makes that port's memory
//! anew. Its peers usually notice that the old owner died, but not if it was killed between two
//! messages (eProsima/Fast-DDS, pull request 4728). They then write to the old memory for ever, and
//! the new node hears nothing from them.

use rustix::fs::{FlockOperation, flock};
use std::collections::BTreeSet;
use std::fs::{self, File};

/// How the path of a port's memory begins, in Fast DDS 2 and 3. Its number follows.
const PORTS: [&str; 2] = ["/dev/shm/fastrtps_port", "/dev/shm/fastdds_port"];

/// Locks each port that has no owner and is still in some process's memory. A node that is created
/// while the result is kept takes another port. Nothing is written or removed.
pub(super) fn occupy() -> Vec<File> {
    let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    let maps = processes.filter_map(|process| fs::read(process.path().join("maps")).ok());
    let ports: BTreeSet<String> =
        maps.flat_map(|maps| ports_in(&String::from_utf8_lossy(&maps))).collect();
    let locks = ports.iter().filter_map(|port| File::open(format!("{port}_el")).ok());
    // A shared lock keeps Fast DDS out, but not another node that starts at the same time.
    locks.filter(|lock| flock(lock, FlockOperation::NonBlockingLockShared).is_ok()).collect()
}

/// The paths of the ports in a process's list of mapped files.
fn ports_in(maps: &str) -> Vec<String> {
    let is_port = |word: &&str| {
        let number = PORTS.iter().find_map(|start| word.strip_prefix(start));
        number.is_some_and(|number| number.parse::<u32>().is_ok())
    };
    maps.split_whitespace().filter(is_port).map(str::to_owned).collect()
}
