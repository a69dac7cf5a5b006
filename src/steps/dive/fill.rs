//! Turns the room of a pattern into further slots, above all for medium jobs: one knapsack at the
//! LP's prices.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::base::run::Random;
use crate::model::ticks;
use crate::relaxations::configuration::Candidate;

/// What filling a machine is worth, with a full machine at 1.
pub(super) struct Worth {
    /// For a tick of each dimension.
    weights: Vec<f64>,
    /// Turns the LP's prices into this scale.
    per_price: f64,
    /// The share of leftover room that small jobs will not use.
    waste: f64,
    /// The chance that a job left out now finds no other machine of the type.
    last_call: f64,
}

impl Worth {
    pub fn new(rates: &[f64], level: f64, leftover_is_used: bool, open: usize) -> Worth {
        let total = rates.iter().sum::<f64>().max(1e-9 / level);
        // A dimension that is free today may bind later, so each keeps some weight.
        let weight = |rate: &f64| (0.85 * rate / total + 0.15 / rates.len() as f64) / level;
        Worth {
            weights: rates.iter().map(weight).collect(),
            per_price: (total * level).recip(),
            waste: if leftover_is_used { 0.1 } else { 1.0 },
            last_call: (open as f64).powi(-3),
        }
    }
}

/// For the last machine of a type: takes out the jobs that would pay at least twice as much
/// anywhere else, the most urgent first, as far as they fit or the room `stretches`.
pub(super) fn take_urgent(
    room: &mut [u64],
    candidates: &mut Vec<Candidate>,
    worth: &Worth,
    stretches: bool,
) -> Vec<usize> {
    let urgency =
        |c: &Candidate| c.urgency * worth.per_price / ticks::priced(c.size, &worth.weights);
    candidates.sort_by(|a, b| urgency(b).total_cmp(&urgency(a)));
    let mut taken = Vec::new();
    candidates.retain(|candidate| {
        let is_urgent = candidate.share > 0.5 && urgency(candidate) > 1.0;
        let is_taken = is_urgent && (stretches || ticks::fits(candidate.size, room));
        if is_taken {
            ticks::deduct(room, candidate.size);
            taken.push(candidate.job);
        }
        !is_taken
    });
    taken
}

struct Piece<'a> {
    job: usize,
    size: &'a [u64],
    volume: f64,
    penalty: f64,
    gain: f64,
}

#[derive(Clone)]
struct Filling {
    chosen: Vec<usize>,
    is_chosen: Vec<bool>,
    room: Vec<u64>,
    gain: f64,
}

/// The jobs that fill `room` best after `kicks` restarts. They are taken off it.
pub(super) fn fill(
    room: &mut [u64],
    candidates: &[Candidate],
    worth: &Worth,
    kicks: usize,
    random: &mut Random,
) -> Vec<usize> {
    let pieces = shortlist(room, candidates, worth, random);
    let mut best = Filling {
        chosen: Vec::new(),
        is_chosen: vec![false; pieces.len()],
        room: room.to_vec(),
        gain: 0.0,
    };
    best.improve(&pieces, worth, 1.0, random);
    for _ in 0..if best.chosen.len() < pieces.len() { kicks } else { 0 } {
        let mut kicked = best.clone();
        for _ in 0..kicked.chosen.len().min(random.random_range(2..=5)) {
            kicked.drop(&pieces, random.random_range(0..kicked.chosen.len()));
        }
        let newcomer = random.random_range(0..pieces.len());
        if kicked.accepts(&pieces, newcomer) {
            kicked.take(&pieces, newcomer);
        }
        kicked.improve(&pieces, worth, random.random_range(-1.0..1.0), random);
        if kicked.gain > best.gain {
            best = kicked;
        }
    }
    room.copy_from_slice(&best.room);
    best.chosen.iter().map(|&piece| pieces[piece].job).collect()
}

/// A sample of the candidates that are worth taking, with the longest and the cheapest in it.
fn shortlist<'a>(
    room: &[u64],
    candidates: &[Candidate<'a>],
    worth: &Worth,
    random: &mut Random,
) -> Vec<Piece<'a>> {
    let piece = |candidate: &Candidate<'a>| {
        let volume = ticks::priced(candidate.size, &worth.weights);
        let urgency = (candidate.urgency * worth.per_price).min(10.0 * volume) * worth.last_call;
        let penalty = candidate.regret * worth.per_price
            + (1.0 - candidate.share) * (0.02 + 0.2 * worth.last_call) * volume
            - candidate.share * urgency;
        // The square prefers long jobs, which keeps the short ones for the last machines.
        let gain = worth.waste * volume * (1.0 + 0.1 * volume) - penalty;
        Piece { job: candidate.job, size: candidate.size, volume, penalty, gain }
    };
    let fitting = candidates.iter().filter(|candidate| ticks::fits(candidate.size, room));
    let mut pieces: Vec<Piece> = fitting.map(piece).filter(|piece| piece.gain > 0.0).collect();
    const LONGEST: usize = 50;
    const FEWEST: usize = 150;
    if pieces.len() > FEWEST {
        let rank = |piece: &Piece| ((piece.penalty / piece.volume).max(1e-6), -piece.volume);
        pieces.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("finite"));
        let liked = pieces.partition_point(|piece| rank(piece).0 <= 1e-6);
        pieces[LONGEST.min(liked)..liked].shuffle(random);
        // Beside the longest, keep enough to fill the machine three times.
        let mut volume = 0.0;
        let enough = pieces[LONGEST..].iter().take_while(|piece| {
            volume += piece.volume;
            volume < 3.0
        });
        pieces.truncate((LONGEST + enough.count()).max(FEWEST));
    }
    pieces
}

impl Filling {
    fn accepts(&self, pieces: &[Piece], piece: usize) -> bool {
        !self.is_chosen[piece] && ticks::fits(pieces[piece].size, &self.room)
    }

    fn take(&mut self, pieces: &[Piece], piece: usize) {
        ticks::subtract(&mut self.room, pieces[piece].size);
        self.chosen.push(piece);
        (self.is_chosen[piece], self.gain) = (true, self.gain + pieces[piece].gain);
    }

    fn drop(&mut self, pieces: &[Piece], position: usize) {
        let piece = self.chosen.swap_remove(position);
        ticks::add(&mut self.room, pieces[piece].size);
        (self.is_chosen[piece], self.gain) = (false, self.gain - pieces[piece].gain);
    }

    /// Adds and exchanges jobs while that gains. With a negative `appetite` it adds short jobs
    /// first, and so gets more of them in.
    fn improve(&mut self, pieces: &[Piece], worth: &Worth, appetite: f64, random: &mut Random) {
        loop {
            while let Some(piece) = self.best_addition(pieces, worth, appetite) {
                self.take(pieces, piece);
            }
            let Some((position, piece)) = self.best_exchange(pieces, random) else { return };
            self.drop(pieces, position);
            self.take(pieces, piece);
        }
    }

    /// A job with little regret that leaves the room even across the dimensions.
    fn best_addition(&self, pieces: &[Piece], worth: &Worth, appetite: f64) -> Option<usize> {
        let (room, cube) =
            (ticks::priced(&self.room, &worth.weights), worth.weights.iter().sum::<f64>());
        let score = |piece: &Piece| {
            let least =
                self.room.iter().zip(piece.size).map(|(room, size)| room - size).min().unwrap_or(0);
            let lopsided = room - piece.volume - cube * least as f64;
            0.1 * (appetite * piece.volume - 0.5 * lopsided) - piece.penalty
        };
        let scored =
            (0..pieces.len()).filter(|&p| self.accepts(pieces, p)).map(|p| (score(&pieces[p]), p));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, piece)| piece)
    }

    fn best_exchange(&self, pieces: &[Piece], random: &mut Random) -> Option<(usize, usize)> {
        let positions: Vec<usize> = (0..self.chosen.len()).collect();
        let (mut best, mut most, mut room) = (None, 1e-9, self.room.clone());
        for &position in positions.sample(random, 12) {
            let leaving = &pieces[self.chosen[position]];
            ticks::add(&mut room, leaving.size);
            for (index, piece) in pieces.iter().enumerate() {
                if piece.gain - leaving.gain > most
                    && ticks::fits(piece.size, &room)
                    && !self.is_chosen[index]
                {
                    (best, most) = (Some((position, index)), piece.gain - leaving.gain);
                }
            }
            ticks::subtract(&mut room, leaving.size);
        }
        best
    }
}
