"""The assignment model in small whole coefficients, for any solver of integer programs.

Given large, near-equal costs as they are, solvers return false optima. So a first model rounds the
costs down, which keeps its bound true, and a second one settles the last ticks digit by digit.
"""

from collections.abc import Callable, Iterable
from enum import Enum, auto

from problem import Problem

BASE = 2**10
"""Of the digits in the second model."""

Terms = list[tuple[int, int]]
"""Columns, each with its coefficient."""


class End(Enum):
    SOLVED = auto()
    INFEASIBLE = auto()
    TIME_LIMIT = auto()


class Model:
    """An integer program. It starts with a binary for each job and machine within `cap` ticks."""

    def __init__(self, problem: Problem, cap: int) -> None:
        self.problem = problem
        self.ranges: list[tuple[int, int]] = []
        """The least and the greatest value of each column."""
        self.choices: list[list[int]] = [[] for _ in problem.costs]
        """For each job, the columns of which exactly one is 1."""
        self.rows: list[tuple[Terms, int]] = []
        """Sums, each with the most that it may be."""
        self.makespan: int | None = None
        """The column to minimise, if there is one. It counts in `unit` ticks."""
        self.unit = 1
        self.gap = 0.0
        """The search may stop at this gap, relative to the objective."""
        self.start: list[int] = []
        """A value for each column, or for none."""

        self.places: list[tuple[int, int]] = []
        loads: dict[tuple[int, int], Terms] = {}
        for job, choice in enumerate(self.choices):
            for machine, cost in problem.places(job):
                if max(cost) <= cap:
                    self.places.append((job, machine))
                    choice.append(self.add_column(0, 1))
                    for dimension, ticks in enumerate(cost):
                        loads.setdefault((machine, dimension), []).append((choice[-1], ticks))
        self.loads = list(loads.values())

    def add_column(self, least: int, greatest: int) -> int:
        self.ranges.append((least, greatest))
        return len(self.ranges) - 1

    def report(self, values: Iterable[float] | None, bound: int) -> None:
        """Takes the solver's best values, if it has any, and its bound on the objective."""
        if values is not None:
            chosen = zip(self.places, values, strict=False)
            self.problem.offer([machine for (_, machine), value in chosen if value > 0.5])
        self.problem.raise_bound(bound * self.unit)
        self.problem.report()


def rounded(problem: Problem, largest_cost: int) -> Model:
    """Minimises T, where every load is at most T, with costs rounded down to whole units."""
    model = Model(problem, problem.objective)
    largest = max(ticks for load in model.loads for _, ticks in load)
    model.unit = unit = 1 << (largest // largest_cost).bit_length()
    model.start = [int(problem.best[job] == machine) for job, machine in model.places]
    held = [[ticks for column, ticks in load if model.start[column]] for load in model.loads]
    least = problem.bound // unit
    model.start.append(max(least, *(sum(ticks // unit for ticks in load) for load in held)))
    model.makespan = model.add_column(least, model.start[-1])
    for load in model.loads:
        terms = [(column, ticks // unit) for column, ticks in load]
        model.rows.append(([*terms, (model.makespan, -1)], 0))
    # The gap leaves room for what rounding hides of a load.
    model.gap = max(0.0, problem.gap - (unit - 1) * max(map(len, held)) / problem.objective)
    return model


def exact(problem: Problem, target: int) -> Model:
    """Keeps each load within `target`, added up as on paper: a row a digit, with whole carries."""
    model = Model(problem, target)
    for load in model.loads:
        place, carried = 1, Terms()
        while any(ticks // place >= BASE for _, ticks in load):
            carry = model.add_column(0, len(load))
            digits = [(column, ticks // place % BASE) for column, ticks in load]
            model.rows.append(([*digits, *carried, (carry, -BASE)], target // place % BASE))
            place, carried = place * BASE, [(carry, 1)]
        digits = [(column, ticks // place) for column, ticks in load]
        model.rows.append((digits + carried, target // place))
    return model


def solve(problem: Problem, search: Callable[[Model], End], largest_cost: int) -> None:
    """Proves eps with a solver that can be believed on coefficients below `largest_cost`."""
    problem.report()
    end = End.SOLVED if problem.is_proved() else search(rounded(problem, largest_cost))
    while end != End.TIME_LIMIT and not problem.is_proved():
        target = problem.decisive_target()
        end = search(exact(problem, target))
        if end == End.INFEASIBLE:
            problem.raise_bound(target + 1)
        elif problem.objective > target:
            break
    problem.report(finished=end != End.TIME_LIMIT)
