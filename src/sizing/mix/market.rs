//! The question of a mix, in the forms that the search needs.

use std::cell::OnceCell;
use std::cmp::Reverse;

use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::formats::error::{listed, quoted};
use crate::formats::{Catalogue, Loaded};
use crate::model::batch::Batch;
use crate::model::exact::{Demand, Rounding, Scale, Sizes};
use crate::model::fraction::shown;
use crate::model::index::{Group, TypeId};
use crate::model::instance::{Instance, InstanceError};
use crate::model::objective::Value;
use crate::model::schedule::Schedule;
use crate::model::ticks;
use crate::proof::certificate::{Counts, Offer};

pub(super) struct Market<'a> {
    pub loaded: &'a Loaded,
    catalogue: &'a Catalogue,
    pub offers: &'a [Offer],
    /// The user's own numbers: the jobs, and each column's room, also in its steps.
    pub sizes: Sizes,
    pub rooms: Vec<Option<RBig>>,
    pub usable: Vec<UBig>,
    /// Mixes are packed in these ticks, and batches have these groups.
    pub demand: Demand,
    /// The counts that can be had, and those without the types that are set aside.
    pub offered: Counts,
    pub all: Counts,
    pub set_aside: Vec<(usize, usize)>,
    /// On this scale a schedule fits if its makespan is at most `room`. Runs and the engine work on it.
    pub scale: Scale,
    pub room: u64,
    whole: OnceCell<Result<Instance, InstanceError>>,
}

impl<'a> Market<'a> {
    pub fn new(loaded: &'a Loaded, catalogue: &'a Catalogue) -> Market<'a> {
        let (sizes, rooms, offers) = (loaded.sizes(), loaded.rooms(), &catalogue.offers[..]);
        let (demand, usable) = (Demand::new(&sizes, &rooms), sizes.in_steps(&rooms));
        let offered = Counts::all(offers, loaded.instance.jobs());
        let (mut all, mut set_aside, mut kept) = (offered.clone(), Vec::new(), Vec::new());
        let mut kinds =
            Vec::from_iter((0..offers.len()).filter(|&kind| sizes.is_shared && all.high[kind] > 0));
        kinds.sort_by_key(|&kind| {
            (offers[kind].price, Reverse(demand.room(kind)), Reverse(all.high[kind]))
        });
        for kind in kinds {
            let replaces = |&&by: &&usize| {
                ticks::fits(demand.room(kind), demand.room(by))
                    && all.replaces(by, kind, offers, &sizes, &usable)
            };
            match kept.iter().find(replaces) {
                Some(&by) => {
                    set_aside.push((kind, by));
                    all.high[kind] = 0;
                }
                None => kept.push(kind),
            }
        }
        let (scale, _) = sizes.common_scale(&rooms, Rounding::Down, |kind| all.high[kind] > 0);
        let (room, whole) = (sizes.room(&rooms, &scale), OnceCell::new());
        Market {
            loaded,
            catalogue,
            offers,
            sizes,
            rooms,
            usable,
            demand,
            offered,
            all,
            set_aside,
            scale,
            room,
            whole,
        }
    }

    pub fn price(&self, counts: &[usize]) -> u64 {
        self.catalogue.price(counts)
    }

    pub fn in_money(&self, units: u64) -> Value {
        shown(&self.catalogue.money(units))
    }

    pub fn name(&self, kind: usize) -> String {
        quoted(&self.loaded.instance.types()[kind].name)
    }

    /// A mix for a note.
    pub fn described(&self, counts: &[usize]) -> String {
        let bought = (0..counts.len()).filter(|&kind| counts[kind] > 0);
        let bought = listed(bought.map(|kind| format!("{} of {}", counts[kind], self.name(kind))));
        format!("{bought} for {}", self.in_money(self.price(counts)))
    }

    /// The costs that an instance with so many types has.
    pub fn cells(&self, types: usize) -> usize {
        self.demand.jobs.groups().len() * types * self.demand.jobs.dimensions()
    }

    /// The scaled instance, with a machine of each type that is in play.
    pub fn whole(&self) -> Result<&Instance, InstanceError> {
        let types = Vec::from_iter(self.all.high.iter().map(|&high| high.min(1)).enumerate());
        self.whole.get_or_init(|| self.scaled_on(&types)).as_ref().map_err(Clone::clone)
    }

    /// The types that the scaled instance of a mix has. Of a price list, those are the few that it buys.
    pub fn types_of(&self, counts: &[usize]) -> Vec<usize> {
        (0..counts.len()).filter(|&kind| counts[kind] > 0 || !self.demand.is_shared).collect()
    }

    pub fn instance_of(&self, counts: &[usize]) -> Result<Instance, InstanceError> {
        match self.types_of(counts) {
            kinds if kinds.len() == counts.len() => self.whole()?.with_machines(counts),
            kinds => {
                self.scaled_on(&Vec::from_iter(kinds.into_iter().map(|kind| (kind, counts[kind]))))
            }
        }
    }

    fn scaled_on(&self, types: &[(usize, usize)]) -> Result<Instance, InstanceError> {
        crate::base::steps::spend(100 * self.sizes.copies.len() + 5 * self.cells(types.len()));
        self.sizes.scaled_on(types, &self.rooms, &self.scale, Rounding::Down)
    }

    /// Whether the scaled instance has the groups of the demand. Only rounding can make them differ.
    pub fn has_same_groups(&self, whole: &Instance) -> bool {
        whole.runs().eq(self.demand.jobs.runs())
    }

    /// Batches and open jobs of the scaled instance, in the groups of the demand.
    pub fn regrouped(
        &self,
        whole: &Instance,
        mut batches: Vec<Batch>,
        open: Vec<(Group, usize)>,
    ) -> (Vec<Batch>, Vec<(Group, usize)>) {
        if self.has_same_groups(whole) {
            return (batches, open);
        }
        // The open jobs go on the last machine of the last type.
        let has_open = !open.is_empty();
        batches.push(Batch { kind: TypeId::new(self.offers.len() - 1), machines: 1, jobs: open });
        let mut batches = Schedule::of_batches(whole, &batches).batches(&self.demand.jobs);
        let open = batches.pop_if(|_| has_open).map(|last| last.jobs);
        (batches, open.unwrap_or_default())
    }
}
