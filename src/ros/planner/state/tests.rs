use super::*;
use crate::execution::{TaskStop, Visit};
use crate::model::{Place, Robot};
use std::fs;

fn task(id: &str) -> FleetTask {
    let loading = TaskStop { needs_confirmation: true, ..TaskStop::new(Place::new(0.1, 2.0), 3.0) };
    let place = Place { yaw: Some(1.5), ..Place::new(4.0, 5.0) };
    let stops = vec![TaskStop::new(place, 0.0), loading];
    FleetTask { id: id.into(), stops, robot: Some("r".into()), release: 0.0, priority: -2 }
}

fn outcome() -> OutcomeRecord {
    let (message, robot) = ("'; DROP TABLE records; --".into(), Some("r".into()));
    OutcomeRecord { status: Verdict::Failed, message, robot, visits: vec![[1.0, 2.0]] }
}

fn progress() -> Progress {
    let visits = vec![Visit { arrived: 1.0, left: 2.0 }];
    Progress { robot: "r".into(), visits, is_at_stop: true, is_confirmed: true, is_direct: false }
}

fn robot() -> (Orders, Rest) {
    let (robot, goal) = (Robot::new("r", 0.2, 1.0), Some(("mine".into(), Place::new(1.0, 2.0))));
    (Orders { robot, pinned: Some(true), is_paused: true, is_removed: false, goal }, Rest::Parks)
}

/// A file with two open tasks, one that has ended, and a robot.
fn sample(path: &Path) {
    let (mut ledger, _) = Ledger::open(Some(path)).unwrap();
    ["z\"'", "ended", "a"].into_iter().for_each(|id| ledger.note_task(&task(id), None));
    ledger.note_progress("a", progress(), 100.0);
    ledger.note_robots([robot()].into_iter());
    ledger.save().unwrap();
    ledger.note_outcome("ended", &outcome());
    ledger.save().unwrap();
    ledger.note_task(&task("never saved"), None);
}

fn assert_is_sample((ledger, mut legacy): (Ledger, Legacy)) {
    assert_eq!(legacy.tasks, [task("z\"'"), task("a")]);
    assert_eq!(legacy.take_progress("a", 100.0), Some(progress()));
    assert_eq!(legacy.robots, [robot()]);
    assert_eq!(ledger.outcome("ended").unwrap(), Some(outcome()));
}

fn refusal(path: &Path) -> String {
    let before = fs::read(path).unwrap();
    let error = Ledger::open(Some(path)).err().unwrap().to_string();
    assert!(error.starts_with(path.to_str().unwrap()), "{error}");
    assert_eq!(fs::read(path).unwrap(), before);
    error
}

#[test]
fn what_was_saved_is_read_back_in_its_order() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file:state?mode=memory");
    sample(&path);
    assert_is_sample(Ledger::open(Some(&path)).unwrap());
}

#[test]
fn the_records_of_version_1_are_read() {
    let mut legacy = Legacy::default();
    let stops = r#"[{"at": [4, 5, 1.5], "dwell": 0, "needs_confirmation": false},
                    {"at": [0.1, 2, null], "dwell": 3, "needs_confirmation": true}]"#;
    let text = format!(r#"{{"stops": {stops}, "robot": "r", "priority": -2}}"#);
    legacy.read("task", "a", &text).unwrap();
    let text = r#"{"robot": "r", "visits": [[101, 102]], "is_at_stop": true,
        "is_confirmed": true, "is_direct": false}"#;
    legacy.read("progress", "a", text).unwrap();
    let text = r#"{"radius": 0.2, "max_speed": 1, "max_turn_rate": null, "pinned": true,
        "is_paused": true, "is_removed": false, "goal": ["mine", [1, 2, null]], "rest": "parks"}"#;
    legacy.read("robot", "r", text).unwrap();
    let text = r#"{"status": "done", "message": "", "robot": "r", "visits": [[1, 2]]}"#;
    legacy.read("outcome", "b", text).unwrap();
    assert_eq!(legacy.take_progress("a", 100.0), Some(progress()));
    assert_eq!((legacy.tasks, legacy.robots), (vec![task("a")], vec![robot()]));
}

#[test]
fn a_damaged_file_is_never_misread_and_never_changed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    sample(&path);
    let whole = fs::read(&path).unwrap();
    for length in [0, 10, 100, 4096, whole.len() - 4096, whole.len() - 10] {
        fs::write(&path, &whole[..length]).unwrap();
        assert!(refusal(&path).contains("is damaged"), "{length}");
    }
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    let used = Vec::from_iter((0..whole.len()).filter(|&at| whole[at] != 0));
    for _ in 0..300 {
        let mut bytes = whole.clone();
        bytes[*random.choice(&used).unwrap()] ^= 1 << random.u8(0..8);
        fs::write(&path, &bytes).unwrap();
        match Ledger::open(Some(&path)) {
            Ok(opened) => assert_is_sample(opened),
            Err(_) => {
                assert_eq!(fs::read(&path).unwrap(), bytes);
                refused += 1;
            }
        }
    }
    assert!(refused > 100);
}

#[test]
fn a_newer_version_and_the_database_of_another_program_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (newer, other) = (folder.path().join("newer"), folder.path().join("other"));
    sample(&newer);
    let run = |path, sql| rusqlite::Connection::open(path).unwrap().execute_batch(sql).unwrap();
    run(&newer, "PRAGMA user_version = 2");
    run(&other, "CREATE TABLE messages (data)");
    assert!(refusal(&newer).contains("has version 2"));
    assert!(refusal(&other).contains("not a state file"));
}

#[test]
fn a_release_is_kept_only_until_it_has_come() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state");
    let (mut ledger, _) = Ledger::open(Some(&path)).unwrap();
    ledger.note_task(&task("soon"), Some(50.0));
    ledger.note_task(&task("late"), Some(500.0));
    ledger.note_time(100.0);
    ledger.save().unwrap();
    drop(ledger);
    let (_, legacy) = Ledger::open(Some(&path)).unwrap();
    assert_eq!(Vec::from_iter(legacy.tasks.iter().map(|task| task.release)), [0.0, 500.0]);
}

#[test]
fn memory_holds_only_the_newest_outcomes() {
    let mut store = Store::in_memory().unwrap();
    ["a", "b", "c"].into_iter().for_each(|name| store.put(OUTCOME, name, Some(name.into())));
    store.commit().unwrap();
    store.keep_newest(OUTCOME, 2);
    assert_eq!(
        ["a", "b", "c"].map(|it| store.get(OUTCOME, it).unwrap().is_some()),
        [false, true, true]
    );
}
