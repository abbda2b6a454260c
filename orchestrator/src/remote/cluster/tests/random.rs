//! Commands, reloads, crashes, partitions, wrong clocks and stale brokers, in seeded random orders.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use super::rig::{NAMES, Rig, Skew, brightness, layout, message, value};
use crate::layout::Layout;
use crate::state::Entry;

const SEEDS: u64 = 16;
const STEPS: usize = 150;
/// The only host that may lose its disk, and with it a withdrawal that no other has heard of.
const WIPED_HOST: usize = 2;

fn layouts() -> [Layout; 2] {
    let scenes = "[[scene]]\ntext = 'One {v0} two {v1|} three {v2}'\nspeed = 5\nscroll = 'left'\n";
    let more = "[[scene]]\ntext = '{time:%T}'\n[[schedule]]\nwhen = '08:00-08:30'\nbrightness = 30";
    [
        layout("", scenes),
        layout("brightness = 80", &format!("{scenes}{more}")),
    ]
}

/// Every message and value has a text of its own.
fn command(random: &mut Rng, number: usize) -> Value {
    let text = format!("text {number}{}", " and on".repeat(random.usize(..4)));
    let (tile, id) = (
        NAMES.get(random.usize(..6)),
        format!("m{}", random.u8(..12)),
    );
    let duration = random.bool().then(|| format!("{}s", random.u8(1..90)));
    let name = format!("v{}", random.choice([0, 1, 2, number, number]).unwrap());
    match random.u8(..20) {
        0..6 => {
            let keys = json!({
                "id": random.bool().then_some(id), "duration": duration, "priority": random.u8(..3),
                "queue": random.u8(..4) == 0, "urgent": random.u8(..8) == 0,
            });
            message(&format!("{text} {{v0}}"), keys)
        }
        6..9 => json!({"show": {"dismiss": {"id": id}}}),
        9..13 => json!({"show": {"value": {"name": name, "value": text, "expires": duration}}}),
        13..16 => value(&name, None),
        16 => brightness(random.u8(1..=100), tile.copied()),
        17 if random.bool() => json!({"sleep": {"tile": tile}}),
        17 => json!({"wake": {"tile": tile}}),
        18 if random.bool() => json!({"set": {"setting": {"blink-ms": random.u16(16..2000)}}}),
        18 => json!({"set": {"setting": {"scan-us": random.u16(500..9000)}}}),
        _ => json!({"show": "playlist"}),
    }
}

/// The texts of the messages and values that a host holds.
fn texts(rig: &Rig, index: usize) -> BTreeSet<String> {
    let records = rig.process(index).engine.snapshot().records;
    let texts = records.iter().filter_map(|record| match &record.entry {
        Some(Entry::Message(message)) => message.spec().scene.text,
        Some(Entry::Value { text, .. }) => Some(text.text().to_owned()),
        _ => None,
    });
    texts.collect()
}

/// Returns what was withdrawn, by a host that then saved its state.
fn disturb(rig: &mut Rig, random: &mut Rng, layouts: &[Layout], seed: u64) -> BTreeSet<String> {
    let mut withdrawn = [(); 3].map(|()| BTreeSet::new());
    let mut broker_saved = rig.retained.clone();
    for number in 0..STEPS {
        let index = random.usize(..3);
        let is_running = rig.hosts[index].process.is_some();
        match random.u8(..40) {
            0..20 if is_running => {
                let before = texts(rig, index);
                // Some are refused, such as the dismissal of a message that has ended.
                let _ = rig.try_command(index, command(random, number));
                if index != WIPED_HOST && random.bool() {
                    rig.save(index);
                    withdrawn[index].extend(before.difference(&texts(rig, index)).cloned());
                }
            }
            0..20 => rig.start(index),
            20..22 => rig.crash(index),
            22 => rig.wipe(WIPED_HOST),
            23..25 => rig.disconnect(index),
            25 => rig.hosts[index].is_stalled = true,
            26 => rig.reload(index, &layouts[random.usize(..layouts.len())]),
            27..29 => {
                let wrong = [-3600, -20, 0, 0, 45, 400 * 86_400].map(Skew::Seconds);
                rig.set_skew(index, *wrong.get(random.usize(..7)).unwrap_or(&Skew::Unset));
            }
            29 => broker_saved = rig.retained.clone(),
            30 if random.bool() => rig.restart_broker(broker_saved.clone()),
            30 => rig.restart_broker([].into()),
            _ => {
                rig.hosts[index].is_stalled = false;
                rig.connect(index);
            }
        }
        (0..random.u8(..3)).for_each(|_| rig.step());
        for index in (0..3).filter(|&index| rig.hosts[index].process.is_some()) {
            let returned = &texts(rig, index) & &withdrawn[index];
            assert!(
                returned.is_empty(),
                "seed {seed}, step {number}: {returned:?}"
            );
        }
    }
    withdrawn.into_iter().flatten().collect()
}

fn check(seed: u64, layouts: &[Layout]) -> usize {
    let (mut rig, mut random) = (Rig::new(&layouts[0]), Rng::with_seed(seed));
    let withdrawn = disturb(&mut rig, &mut random, layouts, seed);

    // The hosts get one layout. One clock is right, and the others stay as they are.
    let layout = &layouts[random.usize(..layouts.len())];
    (0..3).for_each(|index| rig.reload(index, layout));
    rig.set_skew(0, Skew::Seconds(0));
    rig.heal();
    let context = format!("seed {seed}");
    rig.assert_in_step(&context);
    let settings = |rig: &Rig| {
        (rig.statuses()).map(|it| (it.scan_us, it.blink_ms, it.brightness, it.dimmed.clone()))
    };
    let before = settings(&rig);
    // The settings change when an urgent message begins or ends.
    let had_urgent = rig.statuses()[0].messages.iter().any(|it| it.urgent);
    let [a, b, c] = before.clone().map(|it| (it.0, it.1, it.2));
    assert!(a == b && b == c, "{context}: {before:?}");
    for index in 0..3 {
        let returned = &texts(&rig, index) & &withdrawn;
        assert!(returned.is_empty(), "{context}: {returned:?}");
    }

    // What a host shows does not depend on how it got there.
    rig.wipe(WIPED_HOST);
    rig.heal();
    rig.assert_in_step(&context);
    if !had_urgent {
        assert_eq!(settings(&rig), before, "{context}");
    }

    // A command still reaches all, and then the hosts fall silent.
    rig.command(random.usize(..3), json!({"show": "playlist"}));
    (0..3).for_each(|number| rig.command(number, value(&format!("v{number}"), None)));
    rig.step();
    rig.command(random.usize(..3), message("The last message", json!({})));
    rig.assert_showing("The last message");
    let (published, expiring) = (rig.published, texts(&rig, 0).len());
    rig.run(1);
    assert!(
        rig.published - published <= 3 * (expiring - texts(&rig, 0).len()),
        "{context}"
    );
    withdrawn.len()
}

#[test]
fn once_hosts_can_talk_they_show_the_same_pixels_and_nothing_withdrawn_returns() {
    let seeds = std::env::var("TILESIGN_SEEDS").map_or(SEEDS, |count| count.parse().unwrap());
    let layouts = layouts();
    let withdrawn: usize = (0..seeds).map(|seed| check(seed, &layouts)).sum();
    assert!(withdrawn as u64 > seeds, "too little was withdrawn");
}
