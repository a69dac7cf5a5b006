//! Pricing for the makespan in one dimension, where patterns are long: Horowitz and Sahni's branch and
//! bound for the knapsack, cut short.

use super::Task;
use crate::relaxations::configuration::tuning;

/// The best patterns met in a short search, and the work.
pub(super) fn patterns<Id: Copy + PartialEq>(
    task: &Task<Id>,
    mut room: u64,
) -> (Vec<Vec<Id>>, usize) {
    let item = |piece: &super::Piece<Id>| {
        let gain = piece.price - task.room_price.of(piece.size);
        (gain / (piece.size[0] as f64 + 1e-9), gain, piece.size[0], piece.id)
    };
    let mut items: Vec<(f64, f64, u64, Id)> = task.pieces.iter().map(item).collect();
    items.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let (mut taken, mut records): (Vec<usize>, Vec<Vec<Id>>) = (Vec::new(), Vec::new());
    let (mut next, mut gained, mut best, mut steps) = (0, 0.0, 0.0, 0);
    while steps < tuning::LINE_NODES + items.len() {
        steps += 1;
        // No later item gains more for its size than the next one.
        if let Some(&(_, gain, size, _)) =
            items.get(next).filter(|item| gained + item.0 * room as f64 > best)
        {
            if size <= room {
                (gained, room) = (gained + gain, room - size);
                taken.push(next);
            }
            next += 1;
            continue;
        }
        if gained > best {
            best = gained * (1.0 + 1e-9);
            records.push(taken.iter().map(|&index| items[index].3).collect());
        }
        let Some(last) = taken.pop() else { break };
        (gained, room) = (gained - items[last].1, room + items[last].2);
        next = last + items[last..].iter().take_while(|item| item.3 == items[last].3).count();
    }
    (
        records.split_off(records.len().saturating_sub(tuning::LINE_RECORDS)),
        steps / 2 + 3 * items.len(),
    )
}
