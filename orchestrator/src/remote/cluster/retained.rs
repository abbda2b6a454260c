//! Keeps the records that the broker retains equal to this host's state.
//!
//! Each slot has one topic, which any host may overwrite. A host that sees an earlier record there
//! than its own publishes its own again, so the topic settles on the latest.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::replica::Replica;
use super::wire;
use crate::state::Record;

/// What one connection knows of the broker's copy.
#[derive(Debug, Default)]
pub(in crate::remote) struct RetainedState {
    /// The digest of the record under each name.
    on_broker: BTreeMap<String, u64>,
}

impl RetainedState {
    /// Takes in what was published under a slot's name. A payload that is refused may come from a
    /// newer version, and is left on the broker. Decoding a picture may take a while.
    pub(in crate::remote) fn receive(
        &mut self,
        replica: &Replica,
        name: &str,
        payload: &[u8],
    ) -> Result<(), String> {
        if payload.is_empty() {
            self.on_broker.remove(name);
        } else if name.starts_with(|letter: char| letter.is_ascii_digit()) {
            // Version 0.1 numbered its topics. No slot has such a name, so it will be cleared.
            self.on_broker.insert(name.to_owned(), 0);
        } else {
            let (record, picture) = wire::unpack_record(payload)?;
            if record.slot.to_string() != name {
                return Err("the record is not on its own topic".into());
            }
            let digest = record.digest();
            if !replica.holds(&record) {
                replica.merge(record.complete(|_| Some(picture.to_vec().into()))?);
            }
            self.on_broker.insert(name.to_owned(), digest);
        }
        Ok(())
    }

    /// What to publish under which name, so that the broker holds the state. None clears a topic.
    pub(in crate::remote) fn poll(
        &mut self,
        replica: &Replica,
    ) -> Vec<(String, Option<Arc<Record>>)> {
        let mut outdated = std::mem::take(&mut self.on_broker);
        let is_resending = replica.take_resend_request();
        let mut records = replica.records();
        // In the order of the commands, so that a host which has one has those before it too.
        records.sort();
        let mut updates = Vec::new();
        for record in records {
            let (name, digest) = (record.slot.to_string(), record.digest());
            if outdated.remove(&name) != Some(digest) || is_resending {
                updates.push((name.clone(), Some(record)));
            }
            self.on_broker.insert(name, digest);
        }
        // These go last, so that the broker never lacks both a record and the one that deletes it.
        updates.extend(outdated.into_keys().map(|name| (name, None)));
        updates
    }
}
