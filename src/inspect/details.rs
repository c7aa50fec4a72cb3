//! What a close look carries through a file: the heat map, and the memory left for its lists.

use super::heat::Heat;
use crate::base::error::Result;
use crate::base::limits::Limits;

pub(super) struct Details {
    pub(super) heat: Option<Heat>,
    limits: Limits,
    listed_bytes: u64,
}

impl Details {
    pub(super) fn new(heat: Option<Heat>, limits: Limits) -> Self {
        Self { heat, limits, listed_bytes: 0 }
    }

    /// Adds `entry` to `list`, and says whether there was room. A few bits of a file can make an entry,
    /// so the file's own length is no bound.
    pub(super) fn list<T>(&mut self, list: &mut Vec<T>, entry: T) -> bool {
        self.listed_bytes += size_of::<T>() as u64;
        let has_room = self.listed_bytes <= self.limits.max_memory();
        list.extend(has_room.then_some(entry));
        has_room
    }

    /// Fails if anything was left out of a list.
    pub(super) fn finish(self) -> Result<Option<Heat>> {
        if self.listed_bytes > self.limits.max_memory() {
            return Err(self.limits.out_of_memory("listing its blocks"));
        }
        Ok(self.heat)
    }
}
