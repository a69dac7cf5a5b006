//! The figures that a run reports, each with its one spelling in files.

/// An enum whose variants have a `name`.
macro_rules! spelt {
    (#[$doc:meta] $name:ident { $($variant:ident = $text:literal,)* }) => {
        #[$doc]
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum $name {
            $($variant,)*
        }

        impl $name {
            pub fn name(self) -> &'static str {
                match self {
                    $($name::$variant => $text,)*
                }
            }
        }
    };
}

spelt! {
    /// A count, a measure or a label. Its name is also in `Stats::NAMES`.
    Figure {
        FinalDelta = "final_delta",
        DecisionCalls = "decision_calls",
        Classes = "classes",
        Patterns = "patterns",
        Slots = "slots",
        LpSolves = "lp_solves",
        RoundingIterations = "rounding_iterations",
        MachinesClosed = "machines_closed",
        ArtificialJobs = "artificial_jobs",
        ImproperMachines = "improper_machines",
        GuessFoundBy = "guess_found_by",
        GuessesTried = "guesses_tried",
        Log10GuessSpace = "log10_guess_space",
        BoundFrom = "bound_from",
        ScheduleFrom = "schedule_from",
        FailedChecks = "failed_checks",
        Nodes = "nodes",
        SplitJobs = "split_jobs",
        SparsestMachine = "sparsest_machine",
        OverloadMerged = "overload_merged",
        OverloadUnmerged = "overload_unmerged",
        ClassExcess = "class_excess",
        TotalExcess = "total_excess",
        HugeExcess = "huge_excess",
        NormExcess = "norm_excess",
        ObjectiveBeforeLp = "objective_before_lp",
        Steps = "steps",
        FailedLps = "failed_lps",
        SmallJobs = "small_jobs",
    }
}

spelt! {
    /// A part of the time. Its name is also in `Stats::NAMES`.
    Phase {
        Area = "seconds_area",
        Classify = "seconds_classify",
        Master = "seconds_master",
        Pricing = "seconds_pricing",
        Certify = "seconds_certify",
        Search = "seconds_search",
        SlotLp = "seconds_slot_lp",
        Rounding = "seconds_rounding",
        LocalSearch = "seconds_local_search",
        Schedule = "seconds_schedule",
    }
}

spelt! {
    /// What has proved a lower bound.
    BoundSource {
        LongestJob = "longest job",
        Area = "area",
        Modes = "modes",
        ConfigurationLp = "configuration LP",
        BranchAndPrice = "branch and price",
        OneDimension = "one dimension",
        Cover = "listed patterns",
        ExhaustiveSearch = "exhaustive search",
        Cbc = "cbc",
    }
}

spelt! {
    /// What has found a schedule.
    ScheduleSource {
        Rounding = "rounding",
        Greedy = "greedy",
        Enumeration = "enumeration",
        Dive = "dive",
        LocalSearch = "local search",
        ExactSearch = "exact search",
        RoundRobin = "round robin",
        Lpt = "lpt",
        LptFastest = "lpt-fastest",
        LptLp = "lpt-lp",
        Lst = "lst",
        Heteroprio = "heteroprio",
        Dualhp = "dualhp",
        Multifit = "multifit",
        MinMin = "min-min",
        MaxMin = "max-min",
        Sufferage = "sufferage",
        AzarEpstein = "azar-epstein",
        Cbc = "cbc",
    }
}

spelt! {
    /// What has found the guess of a scheme.
    GuessSource {
        Greedy = "greedy",
        Dive = "dive",
        LocalSearch = "local search",
        Branching = "branching",
        Enumeration = "enumeration",
    }
}

impl From<GuessSource> for ScheduleSource {
    fn from(found_by: GuessSource) -> ScheduleSource {
        match found_by {
            GuessSource::Greedy => ScheduleSource::Greedy,
            GuessSource::Dive => ScheduleSource::Dive,
            GuessSource::LocalSearch => ScheduleSource::LocalSearch,
            GuessSource::Branching => ScheduleSource::ExactSearch,
            GuessSource::Enumeration => ScheduleSource::Enumeration,
        }
    }
}
