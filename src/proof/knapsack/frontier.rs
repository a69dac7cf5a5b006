//! Dynamic programming in one dimension: item by item, the sets that no other beats in both load
//! and gain. The Lagrangian bound drops those that cannot pass the floor.

use std::rc::Rc;

use super::{Item, Stop, Visit, bundles};

/// A set, as its last item and the rest.
struct Link(usize, Option<Rc<Link>>);

impl Drop for Link {
    /// Unlinks in a loop, since a long set would overflow the stack.
    fn drop(&mut self) {
        while let Some(mut next) = self.1.take().and_then(Rc::into_inner) {
            self.1 = next.1.take();
        }
    }
}

struct State {
    load: u64,
    gain: i128,
    set: Option<Rc<Link>>,
}

/// Visits the best set, if it is above the floor. Returns whether the search is complete.
pub(super) fn search<'a>(
    items: &[Item<'a>],
    room: u64,
    hints: &[Vec<u64>],
    floor: i128,
    stop: Stop,
    visit: Visit,
) -> bool {
    let bundled =
        |&item: &Item<'a>| bundles(item.copies).map(move |copies| Item { copies, ..item });
    let items: Vec<Item> = items.iter().flat_map(bundled).collect();
    let bonus = |item: &Item, rate: i128| {
        item.copies as i128 * (item.gain - rate * i128::from(item.size[0]))
    };
    let bonuses = |rate: i128| items.iter().map(|item| bonus(item, rate).max(0)).sum::<i128>();
    let rates = hints.iter().map(|hint| i128::from(hint[0]));
    let rate = rates.min_by_key(|&rate| rate * i128::from(room) + bonuses(rate)).unwrap_or(0);
    let mut later = bonuses(rate);
    let slack = rate * i128::from(room) + later - floor;
    // The clearest items first, so that the frontier grows late.
    let mut order: Vec<&Item> = items.iter().filter(|item| -bonus(item, rate) < slack).collect();
    order.sort_by_cached_key(|item| -bonus(item, rate).abs());

    let (mut frontier, mut next) = (vec![State { load: 0, gain: 0, set: None }], Vec::new());
    for (index, item) in order.iter().enumerate() {
        later -= bonus(item, rate).max(0);
        let (size, extra) = (item.copies as u64 * item.size[0], item.copies as i128 * item.gain);
        let fitting = frontier.partition_point(|state| state.load + size <= room);
        let (mut without, mut with) = (0, 0);
        while without < frontier.len() || with < fitting {
            if stop() {
                return false;
            }
            let takes = with < fitting
                && frontier.get(without).is_none_or(|s| frontier[with].load + size < s.load);
            let cursor = if takes { &mut with } else { &mut without };
            let State { mut load, mut gain, ref set } = frontier[*cursor];
            *cursor += 1;
            if takes {
                (load, gain) = (load + size, gain + extra);
            }
            if gain + rate * i128::from(room - load) + later > floor
                && next.last().is_none_or(|last: &State| last.gain < gain)
            {
                next.pop_if(|last| last.load == load);
                let set = if takes { Some(Rc::new(Link(index, set.clone()))) } else { set.clone() };
                next.push(State { load, gain, set });
            }
        }
        std::mem::swap(&mut frontier, &mut next);
        next.clear();
    }
    let Some(best) = frontier.last().filter(|best| best.gain > floor) else { return true };
    let links = std::iter::successors(best.set.as_deref(), |link| link.1.as_deref());
    visit(&links.map(|link| *order[link.0]).collect::<Vec<_>>()).is_some()
}
