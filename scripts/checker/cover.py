"""A cover: the patterns within the first slack are listed, and its steps strike them out."""

from collections.abc import Callable, Iterator
from operator import le, sub
from typing import NamedTuple

from checker.instance import Instance
from checker.knapsack import Fitting, Item, dot, positions
from checker.values import Json, Vector, limited, require, vector, whole

MAX_SIZE, MAX_PRICE, MAX_WEIGHT, MAX_COLUMNS, MAX_OPEN = 2**10, 2**48, 2**16, 2**20, 2**26
MAX_TRIPLES = 128
MOST_UNITS = 2**30  # of a room
STEP_BITS = 9  # of the room that the weights fold


class Side(NamedTuple):
    """A type, with the costs of the jobs that fit it."""

    machines: int
    room: Vector
    costs: dict[int, Vector]


class Case(NamedTuple):
    """The columns that are left on each type."""

    patterns: list[list[Vector]]
    fluid: list[list[int]]

    def only(self, admits: Callable[[int, Vector], bool]) -> "Case":
        return Case(
            [[it for it in own if admits(kind, it)] for kind, own in enumerate(self.patterns)],
            [[job for job in own if admits(kind, (job,))] for kind, own in enumerate(self.fluid)],
        )


class Triples(dict[Vector, Vector]):
    """For each pattern that is asked about, the triples of which it has two jobs or more."""

    def __init__(self, triples: Json, jobs: int) -> None:
        self.count, self.of_job = len(triples), [0] * jobs
        require(self.count <= MAX_TRIPLES, "a cover has too many triples")
        for at, triple in enumerate(triples):
            members = set(limited(vector(triple, 3), jobs - 1, "a job"))
            require(len(members) == 3, "a triple names a job twice")
            for job in members:
                self.of_job[job] |= 1 << at

    def __missing__(self, pattern: Vector) -> Vector:
        once = twice = 0
        for job in pattern:
            once, twice = once | self.of_job[job], twice | once & self.of_job[job]
        self[pattern] = tuple(positions(twice, 0))
        return self[pattern]


def side_of(instance: Instance, kind: int, target: int) -> tuple[Side, dict[int, int]]:
    """In units; and the highest cost of each job in ticks."""
    unit, machines = 1 + target // MOST_UNITS, instance.root[kind].machines
    room = [step and target - target % step for step in instance.grid[kind]]
    costs = {job: instance.costs[group][kind] for job, group in enumerate(instance.group_of)}
    fit = {job: c for job, c in costs.items() if machines and c and all(map(le, c, room))}
    coarse = {job: tuple(size // unit for size in cost) for job, cost in fit.items()}
    side = Side(min(machines, len(costs)), tuple(size // unit for size in room), coarse)
    return side, {job: max(cost) for job, cost in fit.items()}


def gains_at(sides: list[Side], jobs: int, step: Json) -> tuple[list[list[int]], int]:
    """Each job's gain on each type; and what all room is worth, less what the jobs pay."""
    prices, rates = step["prices"], step.get("rates") or [[0] * len(s.room) for s in sides]
    require(len(prices) == jobs and len(rates) == len(sides), "a step has too few or many prices")
    require(all(type(price) is int for price in prices), "a price is not whole")
    limited(list(map(abs, prices)), MAX_PRICE, "a price")
    gains, base = [], -sum(prices)
    for side, given in zip(sides, rates, strict=True):
        rate = vector(given, len(side.room))
        limited(
            [r * max(size, 1) for r, size in zip(rate, side.room, strict=True)], MAX_PRICE, "a rate"
        )
        gains.append(list(prices))
        for job, cost in side.costs.items() if any(rate) else ():
            gains[-1][job] -= dot(rate, cost)
        base += side.machines * dot(rate, side.room)
    return gains, base


def fluid_gains(fluid: list[list[int]], gains: list[list[int]]) -> dict[int, int]:
    """The most that each job gains as fluid, and at least 0."""
    highest: dict[int, int] = {}
    for jobs, gain in zip(fluid, gains, strict=True):
        highest.update({job: max(gain[job], highest.get(job, 0)) for job in jobs})
    return highest


def patterns_from(
    side: Side, gains: dict[int, int], weights: Vector, floor: int
) -> Iterator[Vector]:
    """Each set of these jobs that fits, and gains at least `floor`."""
    jobs = sorted(gains, key=lambda job: -gains[job])
    items = [Item(side.costs[job], 1, 0, gains[job]) for job in jobs]
    folded, capacity = [dot(weights, item.cost) for item in items], dot(weights, side.room)
    shift, fitting = max(capacity.bit_length() - STEP_BITS, 0), Fitting(items, side.room)
    # The most that the items from each one on gain, if only the folded room must hold them.
    table = [[0] * (1 << STEP_BITS)]
    for item, size in zip(reversed(items), reversed(folded), strict=True):
        later, steps = table[-1], size >> shift
        table.append(
            later[:steps]
            + [max(a, b + item.gain) for a, b in zip(later[steps:], later, strict=False)]
        )
    table.reverse()

    unfinished: list[tuple[Vector, int, Vector, int, int]] = [((), 0, side.room, capacity, floor)]
    while unfinished:
        taken, start, room, capacity, lacking = unfinished.pop()
        step = capacity >> shift
        for i in positions(fitting.of(room) >> start, start):
            cost, _, _, gain = items[i]
            if table[i][step] < lacking or lacking > gain < 0:
                break
            left = capacity - folded[i]
            if left < 0 or gain + table[i + 1][left >> shift] < lacking:
                continue
            rest = tuple(map(sub, room, cost))
            if min(rest) >= 0:
                pattern = (*taken, jobs[i])
                if gain >= lacking:
                    yield pattern
                unfinished.append((pattern, i + 1, rest, left, lacking - gain))


def listed(instance: Instance, cover: Json, target: int) -> tuple[list[Side], Case]:
    sides, case, large = [], Case([], []), []
    for kind, entry in enumerate(cover["types"]):
        (side, lengths), small = side_of(instance, kind, target), whole(entry["small"])
        sides.append(side)
        case.fluid.append([job for job, length in lengths.items() if length < small])
        large.append([job for job, length in lengths.items() if length >= small])
    gains, slack = gains_at(sides, len(instance.group_of), cover["steps"][0])
    claimed = limited([entry["gains"] for entry in cover["types"]], MAX_PRICE * MAX_SIZE, "a gain")
    slack += dot(tuple(side.machines for side in sides), tuple(claimed))
    slack += sum(fluid_gains(case.fluid, gains).values())
    columns = sum(map(len, case.fluid))
    for kind, (side, most, gain) in enumerate(zip(sides, claimed, gains, strict=True)):
        weights = vector(cover["types"][kind]["weights"], len(side.room))
        limited(weights, MAX_WEIGHT, "a weight")
        case.patterns.append([])
        of_large = {job: gain[job] for job in large[kind]}
        for pattern in patterns_from(side, of_large, weights, most - max(slack, -1)):
            require(
                sum(map(gain.__getitem__, pattern)) <= most,
                "a pattern gains more than a cover says",
            )
            require((columns := columns + 1) <= MAX_COLUMNS, "a cover has too many patterns")
            case.patterns[kind].append(pattern)
    return sides, case


def after_step(
    sides: list[Side], jobs: int, case: Case, step: Json, triples: Triples
) -> Case | None:
    """The columns whose reduced cost is within the slack, or `None` if that is negative."""
    gains, slack = gains_at(sides, jobs, step)
    charges = limited(step.get("charges") or [], MAX_PRICE, "a charge")
    require(len(charges) in (0, triples.count), "a step has too few or many charges")
    values = [
        [sum(map(of_job, pattern)) for pattern in patterns]
        for patterns, of_job in zip(case.patterns, (g.__getitem__ for g in gains), strict=True)
    ]
    if charges:
        slack, charge = slack + sum(charges), charges.__getitem__
        values = [
            [
                value - sum(map(charge, triples[pattern]))
                for pattern, value in zip(*both, strict=True)
            ]
            for both in zip(case.patterns, values, strict=True)
        ]
    highest, of_fluid = [max(0, max(v, default=0)) for v in values], fluid_gains(case.fluid, gains)
    slack += dot(tuple(side.machines for side in sides), tuple(highest)) + sum(of_fluid.values())
    if slack < 0:
        return None
    return Case(
        [
            [pattern for pattern, value in zip(*both, strict=True) if value >= most - slack]
            for most, *both in zip(highest, case.patterns, values, strict=True)
        ],
        [
            [job for job in fluid if gain[job] >= of_fluid[job] - slack]
            for fluid, gain in zip(case.fluid, gains, strict=True)
        ],
    )


def admitted(question: Json, answer: bool, jobs: int, types: int) -> Callable[[int, Vector], bool]:
    """Which columns of a type a schedule with this answer may have."""
    require(set(question) in ({"job", "with"}, {"job", "type"}), "a branch asks nothing known")
    job, other = whole(question["job"]), whole(question.get("with", question.get("type")))
    if "type" in question:
        require(job < jobs and other < types, "a branch names no job or no type")
        return lambda kind, column: (kind == other) == answer or job not in column
    require(max(job, other) < jobs and job != other, "a branch names no two jobs")
    if answer:
        return lambda _, column: (job in column) == (other in column)
    return lambda _, column: job not in column or other not in column


def check_cover(instance: Instance, cover: Json, target: int) -> None:
    jobs, types = len(instance.group_of), len(instance.root)
    require(max(jobs, types, instance.dimensions) <= MAX_SIZE, "it is too large for a cover")
    require(len(cover["types"]) == types and cover["steps"], "a cover lacks a type or a step")
    require(not cover["steps"][0].get("charges"), "a cover's first step has charges")
    triples = Triples(cover.get("triples") or [], jobs)
    sides, first = listed(instance, cover, target)
    unproved = [first]
    for step in cover["steps"]:
        require(unproved, "a cover goes on after its last case")
        case, branch = after_step(sides, jobs, unproved.pop(), step, triples), step.get("branch")
        if branch is None:
            unproved += [case] if case else []
        else:
            question, first_answer = branch
            require(type(first_answer) is bool, "a branch's answer is neither true nor false")
            for answer in (not first_answer, first_answer):
                admits = admitted(question, answer, jobs, types)
                unproved += [case.only(admits)] if case else []
        held = sum(jobs + sum(map(len, it.patterns)) + sum(map(len, it.fluid)) for it in unproved)
        require(held <= MAX_OPEN, "the tree is too deep")
    require(not unproved, "a case of the cover stays open")
