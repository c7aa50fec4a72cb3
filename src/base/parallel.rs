//! Runs independent jobs side by side, with results that do not depend on how many run at once.

/// How many jobs run at once when a caller asks for `wanted` threads; 0 means one for each core.
pub(crate) fn thread_count(wanted: usize) -> usize {
    match wanted {
        _ if cfg!(not(feature = "parallel")) => 1,
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        // More would only hold more work in memory at once.
        _ => wanted.min(256),
    }
}

/// Returns `job(worker, item)` for every item, in order.
///
/// Each of `workers` is the scratch space of one thread, and must leave no trace in a result.
pub(crate) fn map<W: Send, I, T: Send>(
    workers: &mut [W],
    items: impl ExactSizeIterator<Item = I> + Send,
    job: impl Fn(&mut W, I) -> T + Sync,
) -> Vec<T> {
    #[cfg(feature = "parallel")]
    if let [own, others @ ..] = workers
        && !others.is_empty()
        && items.len() > 1
    {
        let (count, queue) = (items.len(), std::sync::Mutex::new(items.enumerate()));
        let claim = || queue.lock().ok()?.next();
        let work = &|worker: &mut W| -> Vec<_> {
            std::iter::from_fn(claim).map(|(index, item)| (index, job(worker, item))).collect()
        };
        // The threads are the call's own. A pool that outlived it would be gone after a `fork`, and hang the child.
        let mut results = std::thread::scope(|scope| {
            // If the system has no thread to give, the others do its share.
            let spawn =
                |worker| std::thread::Builder::new().spawn_scoped(scope, move || work(worker)).ok();
            let helpers: Vec<_> = others.iter_mut().take(count - 1).filter_map(spawn).collect();
            // The caller works too, so the first job does not wait for a thread to start.
            let mut results = work(own);
            for helper in helpers {
                results
                    .extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_by_key(|&(index, _)| index);
        return results.into_iter().map(|(_, result)| result).collect();
    }
    items.map(|item| job(&mut workers[0], item)).collect()
}
