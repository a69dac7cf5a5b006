//! Independent tasks on several threads. The results do not depend on how many there are.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::steps;

/// Less work than this, in steps of ten nanoseconds, is not worth starting a thread.
const WORK_PER_THREAD: usize = 20_000;

/// The result of each task, in order. `work` is about what they take together.
pub(crate) fn map<T: Sync, R: Send>(
    tasks: &[T],
    threads: usize,
    work: usize,
    of_task: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let threads = threads.min(tasks.len()).min(work / WORK_PER_THREAD);
    if threads < 2 {
        return tasks.iter().map(of_task).collect();
    }
    let next = AtomicUsize::new(0);
    let share = || -> Vec<(usize, R)> {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.map_while(|index| Some((index, of_task(tasks.get(index)?)))).collect()
    };
    let mut results = std::thread::scope(|scope| {
        let others: Vec<_> = (1..threads).map(|_| scope.spawn(|| steps::counted(share))).collect();
        let mut results = share();
        for other in others {
            let (more, spent) =
                other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            results.extend(more);
            steps::spend(spent);
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
