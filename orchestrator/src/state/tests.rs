//! The merge rule, the files and the rate of writing. `remote/cluster/tests` has whole hosts.

use std::fs;
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;

use super::map::MAX_DELETIONS;
use super::record::{Entry, MessageEntry, Record, SettingKind, Slot};
use super::{Snapshot, State, StateFile, StateWriter};
use crate::content::{ElementSpec, MAX_VALUES, MessageSpec};
use crate::status::Severity;

fn set(state: &mut State, slot: Slot, entry: Option<Entry>) {
    let stamp = state.next_stamp(0);
    state.set(slot, stamp, 0, entry);
}

fn set_value(state: &mut State, name: &str, text: &str) {
    let (text, expires) = (text.into(), None);
    set(
        state,
        Slot::Value(name.into()),
        Some(Entry::Value { text, expires }),
    );
}

fn show(state: &mut State, id: &str, scene: ElementSpec) {
    let entry = Entry::Message(MessageEntry::new(MessageSpec::new(scene)).into());
    set(state, Slot::Message(id.into()), Some(entry));
}

fn snapshot(state: &State) -> Snapshot {
    Snapshot {
        records: state.records().cloned().collect(),
        ..Snapshot::default()
    }
}

/// The names of the slots that are set.
fn slots(state: &Snapshot) -> Vec<String> {
    let set = state.records.iter().filter(|it| it.entry.is_some());
    set.map(|record| record.slot.to_string()).collect()
}

#[test]
fn the_state_is_the_same_for_any_order_of_arrival_and_any_duplicates() {
    let (mut state, mut history) = (State::new("a"), Vec::<Arc<Record>>::new());
    let tile = |name: &str| Slot::Tile(SettingKind::Scan, name.into());
    let steps: [&dyn Fn(&mut State); 9] = [
        &|state| show(state, "ended", ElementSpec::text("x")),
        &|state| set(state, Slot::Playlist, None),
        &|state| show(state, "stays", ElementSpec::text("x")),
        &|state| set(state, tile("early"), Some(Entry::Scan(false))),
        &|state| {
            set(
                state,
                Slot::Wall(SettingKind::Scan),
                Some(Entry::Scan(true)),
            );
        },
        &|state| set(state, tile("late"), Some(Entry::Scan(false))),
        &|state| set_value(state, "gate", "old"),
        &|state| state.follow_clock_step(5),
        &|state| set(state, Slot::Value("gate".into()), None),
    ];
    for step in steps {
        step(&mut state);
        history.extend(state.records().cloned());
    }
    assert_eq!(
        slots(&snapshot(&state)),
        ["scan", "scan.late", "message.stays"]
    );
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..100 {
        let mut other = State::new("b");
        random.shuffle(&mut history);
        for record in &history {
            other.merge(Record::clone(record));
        }
        assert_eq!(snapshot(&other), snapshot(&state));
    }
}

#[test]
fn a_command_from_a_host_with_a_fast_clock_can_be_overridden() {
    let (mut fast, mut slow) = (State::new("a"), State::new("b"));
    let power = || Slot::Wall(SettingKind::Power);
    fast.set(
        power(),
        fast.next_stamp(i64::MAX),
        0,
        Some(Entry::Asleep(None)),
    );
    slow.merge(Record::clone(fast.get(&power()).unwrap()));
    set(&mut slow, power(), Some(Entry::Awake));
    assert!(fast.accepts(slow.get(&power()).unwrap()));
}

#[test]
fn a_host_that_forgets_old_deletions_does_not_undo_one_that_is_still_on_its_way() {
    let (mut near, mut far) = (State::new("a"), State::new("b"));
    let gate = || Slot::Value("gate".into());
    set_value(&mut near, "gate", "withdrawn");
    far.merge(Record::clone(near.get(&gate()).unwrap()));
    set(&mut near, gate(), None);
    let deletion = Record::clone(near.get(&gate()).unwrap());
    set_value(&mut near, "later", "x");
    far.merge(Record::clone(
        near.get(&Slot::Value("later".into())).unwrap(),
    ));
    for number in 0..2 * MAX_DELETIONS {
        set(&mut far, Slot::Value(format!("v{number}")), None);
    }
    assert!(far.get(&Slot::Forgotten("b".into())).is_some());
    far.merge(deletion);
    assert_eq!(slots(&snapshot(&far)), ["value.later", "forgotten.b"]);
}

#[test]
fn hosts_with_too_many_values_between_them_keep_the_same_ones() {
    let mut states = ["a", "b"].map(State::new);
    for (state, prefix) in states.iter_mut().zip(["a", "b"]) {
        (0..300).for_each(|number| set_value(state, &format!("{prefix}{number}"), "x"));
    }
    let [of_a, of_b] = states.each_ref().map(snapshot);
    for (state, other) in states.iter_mut().zip([of_b, of_a]) {
        (other.records.iter()).for_each(|it| state.merge(Record::clone(it)));
    }
    let [a, b] = states.each_ref().map(|state| slots(&snapshot(state)));
    assert_eq!((a.len(), &a), (MAX_VALUES, &b));
}

struct Disk {
    folder: TempDir,
    state: State,
    writer: StateWriter,
    second: u64,
}

impl Disk {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        Self {
            writer: StateWriter::new(StateFile(folder.path().join("sign.json")), None),
            state: State::new(""),
            second: 0,
            folder,
        }
    }

    /// Lets a second pass, and returns what a power cut would then leave.
    fn tick(&mut self) -> Snapshot {
        self.second += 1;
        let now = Duration::from_secs(self.second);
        self.writer.poll(snapshot(&self.state), now).unwrap();
        let (state, events) = self.file().load();
        assert!(events.iter().all(|it| it.0 == Severity::Info), "{events:?}");
        state
    }

    fn file(&self) -> StateFile {
        StateFile(self.folder.path().join("sign.json"))
    }

    fn pictures(&self) -> Vec<std::path::PathBuf> {
        let files = fs::read_dir(self.folder.path().join("sign.pictures"));
        files
            .into_iter()
            .flatten()
            .map(|it| it.unwrap().path())
            .collect()
    }

    /// The seconds at which the files change, when `change` is made every second.
    fn writes(&mut self, seconds: u64, change: impl Fn(&mut State, u64)) -> Vec<u64> {
        let mut before = Snapshot::default();
        let is_written = |second: &u64| {
            change(&mut self.state, *second);
            std::mem::replace(&mut before, self.tick()) != before
        };
        (0..seconds).filter(is_written).collect()
    }
}

#[test]
fn twenty_commands_are_saved_at_once_and_then_one_a_minute() {
    let sleep =
        |state: &mut State, _| set(state, Slot::Wall(SettingKind::Power), Some(Entry::Awake));
    let expected: Vec<_> = (0..20).chain([60, 120]).collect();
    assert_eq!(Disk::new().writes(130, sleep), expected);
}

#[test]
fn a_fast_value_is_saved_once_a_minute_and_holds_up_nothing_else() {
    let mut disk = Disk::new();
    let count = |state: &mut State, second: u64| set_value(state, "fast", &second.to_string());
    assert_eq!(disk.writes(130, count), [0, 1, 2, 62, 122]);
    set_value(&mut disk.state, "status", "cancelled");
    show(&mut disk.state, "text", ElementSpec::text("Closed"));
    assert_eq!(
        slots(&disk.tick()),
        ["message.text", "value.fast", "value.status"]
    );
}

#[test]
fn a_small_change_is_saved_within_a_second_of_a_large_picture() {
    let mut disk = Disk::new();
    show(
        &mut disk.state,
        "first",
        ElementSpec::image(vec![1; 6 << 20]),
    );
    assert_eq!(slots(&disk.tick()), ["message.first"]);
    // The second picture must wait, as the first has used up the card's allowance.
    show(
        &mut disk.state,
        "second",
        ElementSpec::image(vec![2; 1 << 20]),
    );
    set(&mut disk.state, Slot::Message("first".into()), None);
    show(&mut disk.state, "text", ElementSpec::text("Closed"));
    assert_eq!(slots(&disk.tick()), ["message.text"]);
    assert!(disk.pictures().is_empty());
    disk.second += 6 * 60;
    assert_eq!(slots(&disk.tick()), ["message.second", "message.text"]);
}

#[test]
fn a_picture_is_stored_once_and_its_loss_costs_only_its_messages() {
    let mut disk = Disk::new();
    for id in ["a", "b"] {
        show(&mut disk.state, id, ElementSpec::image(vec![7; 100]));
    }
    show(&mut disk.state, "text", ElementSpec::text("Closed"));
    let restored = disk.tick();
    let scene = restored.records[1].message().unwrap().spec().scene;
    assert_eq!(scene, ElementSpec::image(vec![7; 100]));
    let [picture] = &disk.pictures()[..] else {
        panic!("not one picture");
    };
    fs::write(picture, [8; 100]).unwrap();
    let (restored, events) = disk.file().load();
    assert_eq!(slots(&restored), ["message.text"]);
    assert!(
        events[1]
            .1
            .contains("message.a: its picture is missing or damaged")
    );
}

#[test]
fn the_released_files_migrate_and_then_read_back_the_same() {
    let files = [
        (
            include_str!("../../../tui/tests/release/0.1.0/state/asleep.json"),
            &["power", "power.tile-2"][..],
        ),
        (
            include_str!("../../../tui/tests/release/0.1.0/state/messages.json"),
            &[
                "message.@6631e97758feb",
                "message.@6631e9775daac",
                "message.@6631e9775fc8c",
            ],
        ),
    ];
    for (version_1, expected) in files {
        let mut disk = Disk::new();
        fs::write(disk.file().0, version_1).unwrap();
        let migrated = disk.file().load().0;
        assert_eq!(slots(&migrated), expected);
        (migrated.records.iter()).for_each(|it| disk.state.merge(Record::clone(it)));
        assert_eq!(disk.tick(), migrated);
        assert!(
            fs::read_to_string(disk.file().0)
                .unwrap()
                .contains("\"version\": 2")
        );
    }
}
