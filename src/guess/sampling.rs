//! Reads the part of a dump that is looked at.

use std::io::Read;

use super::patches::{PATCH_LEN, is_flat};
use super::sample::{Sample, spread};
use crate::base::error::Result;
use crate::base::limits::reserve;
use crate::base::options::DecodeOptions;
use crate::base::stream::Store;
use crate::input::file::Input;

/// Our choice: two frames of 4K at four bytes a pixel, since it takes two to see where one ends.
const MAX_SAMPLE: u64 = 64 << 20;
/// What the search holds beside the sample, at most.
const WORKING_MEMORY: u64 = 3 << 20;
/// How far a pipe is read to learn its length. It may never end.
const MOST_TO_COUNT: u64 = 1 << 30;
/// How much is read between two looks at whether the job has been cancelled.
const STEP: u64 = 1 << 20;

const PROBES: u64 = 256;
const PROBE_LEN: u64 = 170 * PATCH_LEN;

pub(super) fn read(input: &mut Input, options: &DecodeOptions) -> Result<Sample> {
    let store = input.store()?;
    let dump_len = store.as_ref().map(Store::len);
    let len = MAX_SAMPLE.min(options.limits.max_memory() / 4).min(dump_len.unwrap_or(u64::MAX));
    options.limits.check_memory(len + WORKING_MEMORY, "guessing")?;
    let start = store.as_ref().map_or(Ok(0), |store| first_sight(store, len))?;
    let (mut stream, mut bytes) = (input.stream()?, Vec::new());
    stream.skip(start)?;
    reserve(&mut bytes, len as usize)?;
    let mut wanted = stream.by_ref().take(len);
    while wanted.by_ref().take(STEP).read_to_end(&mut bytes)? > 0 {
        options.stop.check()?;
    }
    if let Some(dump_len) = dump_len {
        return Ok(Sample { bytes, start, dump_len, has_end: true });
    }
    while stream.offset() < MOST_TO_COUNT && stream.skip(STEP)? > 0 {
        options.stop.check()?;
    }
    Ok(Sample { bytes, start, dump_len: stream.offset(), has_end: stream.peek()?.is_none() })
}

/// Where a sample of `len` bytes should start. That is the start of the dump, unless it is blank for a long way,
/// as a video that fades in is.
fn first_sight(store: &Store, len: u64) -> Result<u64> {
    let last_start = store.len() - len;
    if last_start == 0 {
        return Ok(0);
    }
    let mut probe = Vec::new();
    for at in spread(len / 2, PROBES / 8).chain(spread(store.len(), PROBES)) {
        store.stream_from(at).read_up_to(PROBE_LEN as usize, &mut probe)?;
        let busy = probe.chunks_exact(PATCH_LEN as usize).filter(|patch| !is_flat(patch));
        // The edge between two flat planes is not yet a picture.
        if busy.count() > 2 {
            return Ok(if at < len / 2 { 0 } else { at.min(last_start) });
        }
    }
    Ok(0)
}
