//! Machines as bars in SVG, with a column of them for each dimension.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::io::{self, Write};

use super::view::{Size, View, rounded};
use crate::model::schedule::Machine;
use crate::model::ticks;
use crate::proof::account::Share;

const MOST_MACHINES: usize = 12;
pub(super) const MOST_DIMENSIONS: usize = 3;
/// A machine with more whole small jobs has them drawn as one block.
const MOST_SMALL_JOBS: usize = 12;
const WIDTH: f64 = 820.0;
const TOP: f64 = 20.0;
const ROW: f64 = 30.0;
const BAR: f64 = 22.0;
const GAP: f64 = 18.0;
const LETTER: f64 = 6.8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Guess,
    SlotLp,
    Schedule,
}

struct Piece {
    /// Its class in the style sheet.
    look: &'static str,
    label: String,
    size: Vec<f64>,
    /// That of the slot around it.
    slot: Option<Vec<f64>>,
}

/// The machines that are drawn, on one scale for all stages.
pub(super) struct Drawing<'a> {
    view: &'a View<'a>,
    pub machines: Vec<Machine>,
    split: BTreeSet<usize>,
}

impl<'a> Drawing<'a> {
    /// Of many machines it takes the fullest, then those that the rounding is about, then the next fullest.
    pub fn new(view: &'a View<'a>) -> Drawing<'a> {
        let mut by_load = Vec::from_iter(view.instance.all_machines());
        by_load.sort_by_cached_key(|it| Reverse(ticks::peak(&view.loads[it.kind][it.index])));
        let touched = view.account.split_jobs().flatten().map(|share| share.machine);
        let mut machines = BTreeSet::new();
        for machine in by_load[..1].iter().copied().chain(touched).chain(by_load.iter().copied()) {
            if machines.len() < MOST_MACHINES {
                machines.insert(machine);
            }
        }
        let split = view.account.split_jobs().map(|shares| shares[0].job).collect();
        Drawing { view, machines: machines.into_iter().collect(), split }
    }

    pub fn write(&self, stage: Stage, out: &mut impl Write) -> io::Result<()> {
        let view = self.view;
        let dimensions = view.instance.dimensions().min(MOST_DIMENSIONS);
        let names = Vec::from_iter(self.machines.iter().map(|&machine| view.machine(machine)));
        let left = LETTER
            * names.iter().map(|name| name.chars().count()).max().unwrap_or(0).min(32) as f64
            + 10.0;
        let pitch = (WIDTH - left) / dimensions as f64;
        let (scale, bottom) = ((pitch - GAP) / self.longest(), TOP + ROW * names.len() as f64);
        writeln!(out, r#"<svg viewBox="0 0 {WIDTH} {}" role="img">"#, bottom + 16.0)?;
        for (row, (&machine, name)) in self.machines.iter().zip(&names).enumerate() {
            let (y, pieces) = (TOP + ROW * row as f64, self.pieces(machine, stage));
            writeln!(out, r#"<text x="0" y="{}">{name}</text>"#, y + 15.0)?;
            for d in 0..dimensions {
                let start = left + pitch * d as f64;
                if let Some(level) = self.level(machine) {
                    rectangle(out, "room", (start, y), scale * level)?;
                }
                write_pieces(out, &pieces, d, (start, y), scale)?;
            }
        }
        let is_bounded = stage == Stage::Schedule && view.account.norm.is_none();
        let bound = view.outcome.lower_bound.filter(|_| is_bounded);
        for d in 0..dimensions {
            let start = left + pitch * d as f64;
            if view.instance.dimensions() > 1 {
                writeln!(out, r#"<text x="{start}" y="12">{}</text>"#, view.dimension(d))?;
            }
            if let Some(bound) = bound {
                let (x, y) = (start + scale * bound.real_ticks(), bottom + 10.0);
                writeln!(out, r#"<path class="bound" d="M{x:.1} {}V{}"/>"#, TOP - 4.0, y + 2.0)?;
                let text = format!("lower bound {}", view.number(bound.real_ticks()));
                writeln!(out, r#"<text class="end" x="{:.1}" y="{y}">{text}</text>"#, x - 4.0)?;
            }
        }
        writeln!(out, "</svg>")
    }

    fn level(&self, machine: Machine) -> Option<f64> {
        self.view.account.patterns.iter().find(|it| it.machine == machine).map(|it| it.level)
    }

    fn longest(&self) -> f64 {
        let load = |machine: &Machine| ticks::peak(&self.view.loads[machine.kind][machine.index]);
        let in_lp = |machine: Machine| {
            let pieces = self.pieces(machine, Stage::SlotLp);
            let sum = |d: usize| pieces.iter().map(|piece| piece.size[d]).sum::<f64>();
            (0..self.view.instance.dimensions()).map(sum).fold(0.0, f64::max)
        };
        let ends = |&at: &Machine| [load(&at) as f64, self.level(at).unwrap_or(0.0), in_lp(at)];
        self.machines.iter().flat_map(ends).fold(1.0, f64::max)
    }

    fn pieces(&self, machine: Machine, stage: Stage) -> Vec<Piece> {
        let (view, account) = (self.view, self.view.account);
        let shares = match stage {
            Stage::Guess => {
                let pattern = account.patterns.iter().find(|pattern| pattern.machine == machine);
                let Some(pattern) = pattern else {
                    let huge = |piece| Piece { look: "slot", label: "huge".into(), ..piece };
                    return self.pieces(machine, Stage::Schedule).into_iter().map(huge).collect();
                };
                let slot = |&class: &usize| Piece {
                    look: "slot",
                    label: format!("C{}", class + 1),
                    size: times(&view.sizes[class], 1.0),
                    slot: None,
                };
                return pattern.slots.iter().map(slot).collect();
            }
            Stage::SlotLp => {
                Vec::from_iter(account.shares.iter().copied().filter(|it| it.machine == machine))
            }
            Stage::Schedule => {
                let jobs =
                    view.schedule.assignment().iter().enumerate().filter(|it| *it.1 == machine);
                jobs.map(|(job, _)| Share { job, machine, amount: 1.0 }).collect()
            }
        };
        let mut ordered = Vec::from_iter(shares.into_iter().map(|share| self.piece(share, stage)));
        ordered.sort_by_key(|(order, piece)| (*order, piece.look == "split"));
        let pieces = ordered.into_iter().map(|(_, piece)| piece);
        with_small_jobs_joined(pieces.collect())
    }

    /// With its place in the order: slots come first, by their classes.
    fn piece(&self, Share { job, machine, amount }: Share, stage: Stage) -> (usize, Piece) {
        let view = self.view;
        let cost = view.instance.cost(job, machine.kind).unwrap_or_default();
        let (order, look, slot) = match view.size(job, machine.kind) {
            Size::Large(class) => (class, "large", Some(times(&view.sizes[class], amount))),
            Size::Small => (usize::MAX, "small", None),
            _ => (0, "large", None),
        };
        let is_split = self.split.contains(&job);
        let label = match is_split && stage == Stage::SlotLp {
            true => format!("{}: {}", view.job(job), rounded(amount, 2)),
            false => view.job(job),
        };
        // The Slot-LP counts a large job at the size of its slot.
        let size = slot.clone().filter(|_| stage == Stage::SlotLp).unwrap_or(times(cost, amount));
        (order, Piece { look: if is_split { "split" } else { look }, label, size, slot })
    }
}

fn times(cost: &[u64], amount: f64) -> Vec<f64> {
    cost.iter().map(|&ticks| ticks as f64 * amount).collect()
}

fn with_small_jobs_joined(mut pieces: Vec<Piece>) -> Vec<Piece> {
    let count = pieces.iter().filter(|piece| piece.look == "small").count();
    if count > MOST_SMALL_JOBS {
        pieces.dedup_by(|next, kept| {
            let are_small = next.look == "small" && kept.look == "small";
            if are_small {
                kept.size.iter_mut().zip(&next.size).for_each(|(sum, size)| *sum += size);
                kept.label = format!("{count} small jobs");
            }
            are_small
        });
    }
    pieces
}

fn write_pieces(
    out: &mut impl Write,
    pieces: &[Piece],
    dimension: usize,
    (mut x, y): (f64, f64),
    scale: f64,
) -> io::Result<()> {
    for Piece { look, label, size, slot } in pieces {
        let width = scale * size[dimension];
        writeln!(out, "<g><title>{label}</title>")?;
        rectangle(out, look, (x, y), width)?;
        if let Some(slot) = slot {
            rectangle(out, "outline", (x, y), scale * slot[dimension])?;
        }
        let name = label.rsplit_once(": ").map_or(&**label, |(name, _)| name);
        let fits = |text: &&str| LETTER * (text.chars().count() as f64) < width;
        if let Some(text) = [label, name].into_iter().find(fits) {
            writeln!(
                out,
                r#"<text class="middle" x="{:.1}" y="{}">{text}</text>"#,
                x + width / 2.0,
                y + 15.0
            )?;
        }
        writeln!(out, "</g>")?;
        x += width;
    }
    Ok(())
}

fn rectangle(out: &mut impl Write, look: &str, (x, y): (f64, f64), width: f64) -> io::Result<()> {
    writeln!(out, r#"<rect class="{look}" x="{x:.1}" y="{y}" width="{width:.1}" height="{BAR}"/>"#)
}
