//! What a close look carries through a file: the heat map, and the memory left for its lists.

use super::heat::Heat;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::base::options::DecodeOptions;
use crate::base::stop::Stop;

pub(super) struct Details {
    pub(super) heat: Option<Heat>,
    pub(super) stop: Stop,
    limits: Limits,
    listed_bytes: u64,
}

impl Details {
    pub(super) fn new(heat: Option<Heat>, options: &DecodeOptions) -> Self {
        Self { heat, stop: options.stop.clone(), limits: options.limits, listed_bytes: 0 }
    }

    /// Adds `entry` to `list`, and says whether to go on. A few bits of a file can make an entry,
    /// so the file's own length is no bound.
    pub(super) fn list<T>(&mut self, list: &mut Vec<T>, entry: T) -> bool {
        self.listed_bytes += size_of::<T>() as u64;
        let has_room = self.listed_bytes <= self.limits.max_memory();
        list.extend(has_room.then_some(entry));
        has_room && !self.stop.is_abandoned()
    }

    /// Fails if anything was left out of a list.
    pub(super) fn finish(self) -> Result<Option<Heat>> {
        self.stop.check()?;
        if self.listed_bytes > self.limits.max_memory() {
            return Err(self.limits.out_of_memory("listing its blocks"));
        }
        Ok(self.heat)
    }
}
