#!/usr/bin/env python3
"""Checks a solution: its schedule, objective and status, and the certificate of its lower bound.

A second opinion on `fewtypes verify`, with which it shares no code. It follows
docs/certificates.md and uses that page's words. Makespans are checked in integers, norms in
floating point with a margin. For an answer of `size`, or one with hard limits, give the instance
as `fewtypes convert --format exact` writes it.

Exit code 0: all holds; 1: a claim is false; 2: no verdict.
"""

import argparse
import json
import math
import os
import sys
import threading
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import accumulate, chain, islice, repeat
from operator import add, and_, floordiv, le, mul, or_, sub, truediv, xor
from typing import Any, NamedTuple

Json = Any
Vector = tuple[int, ...]  # an entry for each dimension
Test = Callable[[float, float], bool]  # of a set's load and gain
UNIT = 2**36  # of a norm's prices, earnings and levels
MAX_BOUND, MAX_RATE, MAX_PRICE, MAX_TERMS, MAX_BARS = 2**53, 2**36, 2**100, 1024, 2**24
MAX_SET = 2000  # items that a search may put together
MAX_TABLED_JOBS, MAX_CELLS, MAX_TABLED_PRICE = 1024, 2**24, 2**40
PRICES = ("prices", "group_prices")
PAYS_TOO_LITTLE = "at a leaf, the jobs pay no more than the machines earn"
FINISHED = ("optimal", "within-eps", "feasible")
UNFINISHED = ("time-limit", "memory-limit", "unsupported", "crashed")


class FalseClaim(Exception):
    pass


class Pool(NamedTuple):
    kind: int
    machines: int
    load: Vector
    barred: frozenset[int]  # groups
    apart: frozenset[tuple[int, int]] = frozenset()  # pairs of groups, each in both orders
    held: tuple[int, ...] = ()  # the groups of the jobs that make up its load


class Node(NamedTuple):
    pools: list[Pool]
    placed: frozenset[int]  # jobs
    depth: int


class Lot(NamedTuple):
    """Open jobs that are equal and priced alike. A lot of one job may have a class."""

    group: int
    copies: int
    price: int | None
    job: int | None = None


class Item(NamedTuple):
    cost: Vector
    copies: int
    price: int
    gain: int


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise FalseClaim(otherwise)


def whole(value: Json) -> int:
    if (type(value) is not int and int(value) != Fraction(value)) or int(value) < 0:
        raise ValueError(f"{value} is not a whole number of at least 0")
    return int(value)


def limited(values: Iterable[Json], most: int, what: str) -> Vector:
    numbers = tuple(map(whole, values))
    require(not numbers or max(numbers) <= most, f"{what} is above its limit of {most}")
    return numbers


def vector(values: Json, length: int) -> Vector:
    require(len(values) == length, f"a list has {len(values)} entries, not {length}")
    return tuple(map(whole, values))


def dot(a: Vector, b: Vector) -> int:
    return sum(map(mul, a, b))


def copies_within(cost: Vector, room: Vector, most: int) -> int:
    return min([most, *(left // size for left, size in zip(room, cost, strict=True) if size)])


def bundles(copies: int) -> Iterator[int]:
    """1, 2, 4, ... and a rest. Some of them add up to any number up to `copies`."""
    size = 1
    while copies > 0:
        yield min(size, copies)
        copies, size = copies - size, 2 * size


def positions(bits: int, offset: int) -> Iterator[int]:
    """Those of the bits that are set, the lowest first."""
    while bits:
        step = (bits & -bits).bit_length()
        bits, offset = bits >> step, offset + step
        yield offset - 1


class Instance:
    def __init__(self, document: Json) -> None:
        def exact(size: Json) -> int | Fraction:
            return size if type(size) is int else Fraction(size)

        groups: dict[Any, int] = {}
        self.group_of: list[int] = []
        for job in document["jobs"]:
            row = tuple(cost if cost is None else tuple(map(exact, cost)) for cost in job["cost"])
            count = whole(1 if job.get("count") is None else job["count"])
            if len(self.group_of) + count > 20_000_000 or len(row) != len(document["types"]):
                raise ValueError("too many jobs, or not a cost for each type")
            if count:
                self.group_of += [groups.setdefault(row, len(groups))] * count
        self.counts = list(Counter(self.group_of).values())
        costs = [cost for row in groups for cost in row if cost is not None]
        self.dimensions, self.scale = len(costs[0]) if costs else 1, 1
        if any(len(cost) != self.dimensions or min(cost) < 0 for cost in costs):
            raise ValueError("each cost must be null, or D numbers of at least 0")
        denominator = math.lcm(*{size.denominator for cost in costs for size in cost})
        while self.scale % denominator and self.scale <= 10**400:
            self.scale *= 10
        self.discount = whole(math.ceil(Fraction(document.get("bound_discount") or 0) * self.scale))
        self.costs = [[c and tuple(int(x * self.scale) for x in c) for c in row] for row in groups]
        largest = (max(max(cost) for cost in row if cost) for row in self.costs)
        if sum(map(mul, largest, self.counts)) > 2**53 or self.scale % denominator:
            raise ValueError("costs beyond 2^53 ticks are left to `fewtypes verify`")
        idle = (0,) * self.dimensions
        self.root, self.grid = [], []
        for k, kind in enumerate(document["types"]):
            self.root.append(Pool(k, whole(kind["machines"]), idle, frozenset()))
            columns = zip(idle, *(row[k] for row in self.costs if row[k]), strict=True)
            self.grid.append([math.gcd(*column) for column in columns])

    def allowed(self, pool: Pool, lots: list[Lot]) -> dict[int, Vector]:
        """The cost of each lot that is allowed in a pool."""
        costs = (self.costs[lot.group][pool.kind] for lot in lots)
        return {i: c for i, c in enumerate(costs) if c and lots[i].group not in pool.barred}


def overpaid(lots: list[tuple[int, Any, int]], stop: Callable[..., float], breaks: Test) -> bool:
    """The knapsack in one dimension: whether `breaks(load, gain)` for a set of lots.
    A lot is a cost, a gain and its copies. Up to the load `stop(cost, gain)`, and no
    further, it pays to take parts of it."""
    items = [(q * cost, q * gain) for cost, gain, copies in lots for q in bundles(copies)]
    free = sum(gain for cost, gain in items if cost == 0)
    items = [(cost, gain) for cost, gain in items if cost > 0]
    items.sort(key=lambda item: -item[1] * 2**106 // item[0])  # exact, as costs are at most 2^53
    loads = [0, *accumulate(cost for cost, _ in items)]
    gains = [0, *accumulate(gain for _, gain in items)]
    stops = [stop(*item) for item in items]
    overshoots = list(map(sub, loads[1:], stops))
    divide = floordiv if isinstance(gains[-1], int) else truediv  # whole gains have whole sums

    def may_break(i: int, load: float, gain: float) -> bool:
        """Adds the best of the items from i on: those before k, and a part of k."""
        k = bisect_left(overshoots, loads[i] - load, lo=i)
        load, gain = load + loads[k] - loads[i], gain + gains[k] - gains[i]
        if k < len(items) and stops[k] > load:
            load, gain = stops[k], gain + divide(items[k][1] * (stops[k] - load), items[k][0])
        return breaks(load, gain)

    sets = [(0, free)]  # those that may break the claim, and that no other beats in load and gain
    for i, (cost, extra) in enumerate(items):
        candidates = sorted(sets + [(load + cost, gain + extra) for load, gain in sets])
        sets, best = [], -1
        for load, gain in candidates:
            if gain > best:
                best = gain
                if may_break(i + 1, load, gain):
                    sets.append((load, gain))
    return any(breaks(load, gain) for load, gain in sets)


class Knapsack:
    """In several dimensions: whether some items, with f of the room left, pay more than `earns`."""

    def __init__(self, items: list[Item], room: Vector, f: Callable[..., int], entry: Json) -> None:
        self.items, self.room, self.f, self.earns = items, room, f, whole(entry["earns"])
        self.floor = self.earns - f(room)  # only a set that gains more can do so
        self.hints = [(0,) * len(room), *(tuple(map(whole, h)) for h in entry.get("hints") or [])]

    def is_overpaid(self) -> bool:
        if self.floor < 0:
            return True
        most = min(map(self.most_items, range(len(self.room))))
        bounds = [list(zip(self.bounds(h, most), repeat(h))) for h in self.hints]
        best = enumerate(min(of_count) for of_count in zip(*bounds, strict=True))
        counts = sorted([(b, h, count) for count, (b, h) in best if b > self.floor], reverse=True)
        if counts and counts[0][2] > 8 and any(item.copies > 1 for item in self.items):
            return self.by_copies()
        return any(self.by_count(count, h) for _, h, count in counts)

    def most_items(self, d: int) -> int:
        left, most = self.room[d], 0
        for size, copies in sorted((item.cost[d], item.copies) for item in self.items):
            taken = copies_within((size,), (left,), copies)
            left, most = left - taken * size, most + taken
        return most

    def values(self, h: Vector) -> Iterator[int]:
        """The values of gain - h * cost, the highest first, and each once for each copy."""
        values = sorted((item.gain - dot(h, item.cost), item.copies) for item in self.items)
        return chain.from_iterable(repeat(*value) for value in reversed(values))

    def bounds(self, h: Vector, most: int) -> Iterator[int]:
        """What 0, 1, ... `most` items gain at most."""
        return accumulate(islice(self.values(h), most), initial=dot(h, self.room))

    def by_count(self, count: int, h: Vector) -> bool:
        """A depth-first search over the sets of `count` items, the highest gains first."""
        require(count <= MAX_SET, "a machine holds too many items to search")
        best = list(islice(self.values(h), count))
        last, spare = best[-1], dot(h, self.room) + sum(best) - self.floor
        items = [item for item in self.items if last - (item.gain - dot(h, item.cost)) < spare]
        items = [item for item in items for _ in range(min(item.copies, count))]
        items.sort(key=lambda item: (-item.gain, item.cost))
        items = undominated(items, self.room, count)
        fitting, costs = Fitting(items, self.room), [item.cost for item in items]
        bonus = [item.gain - dot(h, item.cost) - last for item in items]
        bonuses_on = [*accumulate((max(b, 0) for b in reversed(bonus)), initial=0)][::-1]
        gain_of = [item.gain for item in items].__getitem__
        least = [min(sizes) for sizes in zip(self.room, *costs, strict=True)]
        reserved = [[later * size for size in least] for later in range(count)]

        def extend(
            start: int, left: int, room: Vector, lacking: int, ceiling: int, paid: int
        ) -> bool:
            """The set must gain more than `lacking`, and `ceiling` plus bonuses be above 0."""
            fits = positions(fitting.of(map(sub, room, reserved[left - 1])) >> start, start)
            nearest = deque(islice(fits, left - 1), maxlen=left)  # the next that may fit
            for last_fitting in fits:
                nearest.append(last_fitting)
                i = nearest[0]
                if sum(map(gain_of, nearest)) <= lacking or ceiling + bonuses_on[i] <= 0:
                    break
                if ceiling + bonus[i] + (bonuses_on[nearest[1]] if left > 1 else 0) <= 0:
                    continue
                rest, (_, _, price, gain) = tuple(map(sub, room, costs[i])), items[i]
                if min(rest) < 0 or (i > start and items[i] == items[i - 1]):
                    continue
                if left == 1:
                    if paid + price + self.f(rest) > self.earns:
                        return True
                elif extend(
                    nearest[1], left - 1, rest, lacking - gain, ceiling + bonus[i], paid + price
                ):
                    return True
            return False

        return extend(
            0, count, self.room, self.floor, dot(h, self.room) + count * last - self.floor, 0
        )

    def by_copies(self) -> bool:
        """A depth-first search over the copies of each item, the most efficient items first."""

        def bonus(h: Vector, item: Item) -> int:
            return item.copies * max(item.gain - dot(h, item.cost), 0)

        def bound(h: Vector) -> int:
            return dot(h, self.room) + sum(bonus(h, item) for item in self.items)

        dimensions = range(len(self.room))
        main = min(filter(any, self.hints), key=bound, default=(1,) * len(self.room))
        items = sorted(self.items, key=lambda item: Fraction(dot(main, item.cost), item.gain))
        axes = [tuple(int(d == axis) for d in dimensions) for axis in dimensions]
        directions = [main, *axes[:4]]
        # For the items from each one on: multipliers, each with the sum of their bonuses. Some
        # grow along a direction, which keeps the earlier bonuses valid.
        planes = [[(h, 0) for h in [self.hints[0]] * (len(directions) + 1) + [main]]]
        for item in reversed(items):
            rates = [h for h, _ in planes[-1]]
            for at, along in enumerate(directions):
                if size := dot(along, item.cost):
                    needed = (-(-item.gain * part // size) for part in along)
                    rates[at] = tuple(map(max, rates[at], needed))
            planes.append(
                [(h, b + bonus(h, item)) for h, (_, b) in zip(rates, planes[-1], strict=True)]
            )
        planes.reverse()

        def extend(start: int, room: Vector, lacking: int, paid: int, depth: int) -> bool:
            require(depth <= MAX_SET, "a machine holds too many items to search")
            if lacking < 0 and paid + self.f(room) > self.earns:
                return True
            for i in range(start, len(items)):
                cost, copies, price, gain = items[i]
                if not all(map(le, cost, room)):
                    continue
                if any(dot(h, room) + b <= lacking for h, b in planes[i]):
                    break
                low, high = 1, copies_within(cost, room, copies)
                for h, b in planes[i + 1]:
                    # Wanted: q * slope > short.
                    slope, short = gain - dot(h, cost), lacking - dot(h, room) - b
                    if slope > 0:
                        low = max(low, short // slope + 1)
                    elif slope < 0:
                        high = min(high, (-short - 1) // -slope)
                    elif short >= 0:
                        high = 0
                for q in range(high, low - 1, -1):
                    rest = tuple(left - q * size for left, size in zip(room, cost, strict=True))
                    if extend(i + 1, rest, lacking - q * gain, paid + q * price, depth + 1):
                        return True
            return False

        return extend(0, self.room, self.floor, 0, 0)


class Fitting:
    """The items that may fit a room, as the bits of a number. Sizes are cut down to 1,024 steps."""

    def __init__(self, items: list[Item], room: Vector) -> None:
        self.shift = max(max(room).bit_length() - min(10, len(items).bit_length() + 2), 0)
        self.masks = []
        for d, most in enumerate(room):
            steps = [0] * ((most >> self.shift) + 1)
            for i, item in enumerate(items):
                steps[item.cost[d] >> self.shift] |= 1 << i
            self.masks.append(list(accumulate(steps, or_)))

    def of(self, room: Iterable[int]) -> int:
        pairs = zip(self.masks, room, strict=True)
        return reduce(
            and_, [masks[left >> self.shift] if left >= 0 else 0 for masks, left in pairs]
        )


def undominated(items: list[Item], room: Vector, count: int) -> list[Item]:
    """Drops each item that has `count` earlier ones that pay as much and are no larger."""
    fitting, kept = Fitting(items, room), []
    for i, item in enumerate(items):
        bits, found = fitting.of(item.cost) & ((1 << i) - 1), 0
        for _ in range(count + 30):
            if not bits or found == count:
                break
            other = items[bits.bit_length() - 1]
            bits ^= 1 << (bits.bit_length() - 1)
            found += other.price >= item.price and all(map(le, other.cost, item.cost))
        if found < count:
            kept.append(item)
    return kept


def makespan_prices(
    instance: Instance, pool: Pool, entry: Json, lots: list[Lot], target: int
) -> dict[int, int]:
    """The prices of the lots that fit, once it is checked that no machine earns too much."""
    steps = zip(instance.grid[pool.kind], pool.load, strict=True)
    room = tuple((step and target - target % step) - load for step, load in steps)
    rates, minima = (
        vector(entry["rates"], len(room)),
        [vector(m, 4) for m in entry.get("minima") or []],
    )
    classes = {whole(j): whole(c["price"]) for c in entry.get("classes") or [] for j in c["jobs"]}

    def f(size: Vector) -> int:
        return dot(rates, size) + sum([min(x * size[a], y * size[b]) for a, x, b, y in minima])

    asked, copies = {}, Counter[tuple[Vector, int, int]]()
    for i, cost in instance.allowed(pool, lots).items():
        if all(map(le, cost, room)):
            _, count, price, job = lots[i]
            as_room = f(cost)
            asked[i] = (
                price if price is not None else classes.get(-1 if job is None else job, as_room)
            )
            if asked[i] > as_room:
                copies[cost, asked[i], asked[i] - as_room] += count
    items = [
        Item(c, copies_within(c, room, n), price, gain) for (c, price, gain), n in copies.items()
    ]
    if len(room) == 1:
        spare, gains = whole(entry["earns"]) - f(room), [(c[0], gain, n) for c, n, _, gain in items]
        broken = overpaid(gains, lambda *_: room[0], lambda x, gain: x <= room[0] and gain > spare)
    else:
        broken = Knapsack(items, room, f, entry).is_overpaid()
    require(not broken, "a machine can earn more than a leaf says")
    return asked


def norm_prices(
    instance: Instance, pool: Pool, entry: Json, lots: list[Lot], bound: float, p: float
) -> tuple[Any, ...]:
    """The lots' prices, a machine's least cost, and the size of what was rounded on the way."""
    (base,), t, allowed = pool.load, whole(entry["rates"][0]) / UNIT, instance.allowed(pool, lots)
    b, r, offset = base / bound, p * math.pow(t, p - 1), (p - 1) * math.pow(t, p)

    def g(x: float) -> float:
        # To stop where the power would overflow only lowers a price.
        return r * x if x <= t else math.pow(min(x, max(t, 1e200 ** (1 / p))), p) + offset

    if all(lot.price is None for lot in lots):
        rises = {i: g((base + cost) / bound) - g(b) for i, (cost,) in allowed.items()}
        jobs = sum(lots[i].copies for i in rises)
        return rises, g(b) - offset, jobs * g(b) + pool.machines * (g(b) + offset)

    def stop(cost: int, gain: float) -> float:
        """Where the slope of load^P reaches the item's price over its cost, or else the bound."""
        slope = r + gain / UNIT / (cost / bound)
        return bound * math.pow(min(slope / p, 1), 1 / (p - 1)) - base

    def breaks(load: float, gain: float) -> bool:
        y = max((base + load) / bound, t)
        return base + load <= bound and gain / UNIT + r * (y - b) - y**p > earns - b**p

    earns, asked = whole(entry["earns"]) / UNIT, {i: (lots[i].price or 0) / UNIT for i in allowed}
    items = []
    for i, (cost,) in allowed.items():
        if (gain := (asked[i] - r * (cost / bound)) * UNIT) > 0:
            items.append((cost, gain, copies_within((cost,), (int(bound) + cost,), lots[i].copies)))
    require(not overpaid(items, stop, breaks), "a machine can earn more than a leaf says")
    item_prices = sum(n * (gain / UNIT + r * (cost / bound)) for cost, gain, n in items)
    return asked, b**p - earns, pool.machines * (item_prices + offset + g(b) + b**p + earns)


def check_limits(instance: Instance, entry: Json) -> None:
    minima, hints, classes = (entry.get(key) or [] for key in ("minima", "hints", "classes"))
    require(max(len(minima), len(hints)) <= MAX_TERMS, "a pool has too many minima or hints")
    for rates in [entry["rates"], *hints]:
        limited(vector(rates, instance.dimensions), MAX_RATE, "a rate")
    for a, x, b, y in (vector(minimum, 4) for minimum in minima):
        limited([a, b], instance.dimensions - 1, "a dimension")
        limited([x, y], MAX_RATE, "a rate")
    limited([entry["earns"], *(c["price"] for c in classes)], MAX_PRICE, "a price")
    limited([j for c in classes for j in c["jobs"]], len(instance.group_of) - 1, "a job")


def open_lots(instance: Instance, placed: frozenset[int], leaf: Json) -> list[Lot]:
    """One for each open job if the leaf prices them so, and else one for each group."""
    by_job, by_group = (limited(leaf.get(key) or [], MAX_PRICE, "a price") for key in PRICES)
    has_classes = any(entry.get("classes") for entry in leaf.get("pools") or [])
    require(bool(by_job) + bool(by_group) + has_classes < 2, "a leaf has two kinds of prices")
    if by_job or has_classes:
        lots = [Lot(g, 1, None, j) for j, g in enumerate(instance.group_of) if j not in placed]
    else:
        gone = Counter(instance.group_of[job] for job in placed)
        lots = [Lot(g, count - gone[g], None) for g, count in enumerate(instance.counts)]
    if prices := by_job or by_group:
        require(len(prices) == len(lots), f"a leaf has {len(prices)} prices, not {len(lots)}")
        lots = [Lot(g, n, price) for (g, n, _, _), price in zip(lots, prices, strict=True)]
    return [lot for lot in lots if lot.copies]


def is_tabled(instance: Instance, pools: list[Pool], leaf: Json, bound: Fraction) -> bool:
    jobs, entries, sets = len(instance.group_of), leaf.get("pools"), leaf.get("odd_sets") or []
    if instance.dimensions > 1 or not entries or not leaf.get("group_prices"):
        return False
    prices = map(whole, [*leaf["group_prices"], *(odd_set["charge"] for odd_set in sets)])
    return (
        max(jobs, len(sets)) <= MAX_TABLED_JOBS
        and jobs * bound <= MAX_CELLS
        and max(prices) <= MAX_TABLED_PRICE
        and not any(entry.get("minima") for entry in entries)
        and all(e["rates"] == entries[p.kind]["rates"] for p, e in zip(pools, entries, strict=True))
    )


class Table:
    """In one dimension: the most that the items from each one on gain in a room."""

    def __init__(self, items: list[tuple[int, int, int]], room: int) -> None:
        self.items = sorted(items, reverse=True)  # each is one job's cost, gain and group
        self.shortness = [-cost for cost, _, _ in self.items]
        self.frontiers = [([0], [0])]
        for cost, extra, _ in reversed(self.items):
            sets = list(zip(*self.frontiers[-1], strict=True))
            sets += [(load + cost, gain + extra) for load, gain in sets if load + cost <= room]
            loads, gains = [], [-1]
            for load, gain in dict(sorted(sets)).items():  # the best of each load
                if gain > gains[-1]:
                    loads.append(load)
                    gains.append(gain)
            self.frontiers.append((loads, gains[1:]))
        self.frontiers.reverse()

    def most(self, start: int, room: int) -> int:
        loads, gains = self.frontiers[start]
        return gains[bisect_right(loads, room) - 1]

    def gains_more(self, floor: int, room: int, pool: Pool, charges: "Charges") -> bool:
        """Whether a machine of the pool can, after its charges."""
        partners = defaultdict(set)
        for group, other in pool.apart:
            partners[group].add(other)

        def extend(start: int, room: int, lacking: int, odd: int, barred: frozenset[int]) -> bool:
            if lacking < 0:
                return True
            for i in range(bisect_left(self.shortness, -room, lo=start), len(self.items)):
                if self.most(i, room) <= lacking:
                    break
                cost, gain, group = item = self.items[i]
                if group in barred or (i > start and item == self.items[i - 1]):
                    continue
                sets = charges.sets_of[group]
                left = lacking - gain + charges.of(odd & sets)
                if self.most(i + 1, room - cost) > left and extend(
                    i + 1, room - cost, left, odd ^ sets, barred | partners[group]
                ):
                    return True
            return False

        return extend(0, room, floor, charges.odd_in(pool), pool.barred)


class Charges:
    """A leaf's odd sets. A number's bits stand for some of them."""

    def __init__(self, instance: Instance, odd_sets: Json) -> None:
        self.charges, self.sets_of = [whole(s["charge"]) for s in odd_sets], Counter[int]()
        for bit, odd_set in enumerate(odd_sets):
            for job in limited(odd_set["jobs"], len(instance.group_of) - 1, "a job"):
                self.sets_of[instance.group_of[job]] |= 1 << bit

    def of(self, sets: int) -> int:
        total = 0
        while sets:
            bit = sets.bit_length() - 1
            total, sets = total + self.charges[bit], sets ^ 1 << bit
        return total

    def odd_in(self, pool: Pool) -> int:
        return reduce(xor, (self.sets_of[group] for group in pool.held), 0)

    def at_most(self, pools: list[Pool], lots: list[Lot]) -> int:
        """What all machines together are charged at most."""
        singles = [(self.sets_of[lot.group], lot.copies) for lot in lots]
        singles += [(self.odd_in(pool), 1) for pool in pools]
        return sum(
            sum(count for sets, count in singles if sets >> bit & 1) // 2 * charge
            for bit, charge in enumerate(self.charges)
        )


def check_tabled(
    instance: Instance, pools: list[Pool], leaf: Json, lots: list[Lot], target: int
) -> None:
    charges, fitting = Charges(instance, leaf.get("odd_sets") or []), set()
    earned = charges.at_most(pools, lots)
    for kind, (step,) in enumerate(instance.grid):
        full, rate = step and target - target % step, whole(leaf["pools"][kind]["rates"][0])
        items = []
        for group, copies, price, _ in lots:
            cost = instance.costs[group][kind]
            if cost and cost[0] <= full and (gain := (price or 0) - rate * cost[0]) > 0:
                items += [(cost[0], gain, group)] * copies_within(cost, (full,), copies)
        table = Table(items, full)
        for pool, entry in zip(pools, leaf["pools"], strict=True):
            if pool.kind == kind and pool.machines:
                room, earns = full - pool.load[0], whole(entry["earns"])
                fitting |= {i for i, (c,) in instance.allowed(pool, lots).items() if c <= room}
                broken = table.gains_more(earns - rate * room, room, pool, charges)
                require(not broken, "a machine can earn more than a leaf says")
                earned += pool.machines * earns
    pays_more = sum(lot.copies * (lot.price or 0) for lot in lots) > earned
    require(pays_more or len(fitting) < len(lots), PAYS_TOO_LITTLE)


def check_leaf(instance: Instance, node: Node, leaf: Json, bound: Fraction, p: float) -> None:
    most = max(len(instance.group_of) - len(node.placed), 1)  # further machines stay idle
    pools = [pool._replace(machines=min(pool.machines, most)) for pool in node.pools]
    entries = leaf.get("pools") or [{"earns": 0, "rates": [0] * len(pool.load)} for pool in pools]
    require(len(entries) == len(pools), f"a leaf needs {len(pools)} pools")
    require(node.depth * len(pools) <= MAX_BARS, "the tree is too deep")
    for entry in entries:
        check_limits(instance, entry)
    lots = open_lots(instance, node.placed, leaf)
    tabled = not p and is_tabled(instance, pools, leaf, bound)
    require(tabled or not leaf.get("odd_sets"), "odd sets need a tabled leaf")
    allowed = {i for pool in pools if pool.machines for i in instance.allowed(pool, lots)}
    if len(allowed) < len(lots) or any(max(pool.load) >= bound for pool in pools):
        return
    if tabled:
        check_tabled(instance, pools, leaf, lots, int(bound) - 1)
        return
    pays: dict[int, Any] = {}
    terms, rounded = [], 0.0
    for pool, entry in zip(pools, entries, strict=True):
        if pool.machines == 0:
            continue
        if p:
            asked, cost, size = norm_prices(instance, pool, entry, lots, float(bound), p)
            rounded += size
        else:
            asked = makespan_prices(instance, pool, entry, lots, int(bound) - 1)
            cost = -whole(entry["earns"])
        terms.append(pool.machines * cost)
        pays.update({i: min(price, pays.get(i, price)) for i, price in asked.items()})
    if len(pays) < len(lots):
        return  # a job fits nowhere
    terms += [lots[i].copies * price for i, price in pays.items()]
    if p:
        # Half of the page's margin: twice the worst error, and room to agree with `verify`.
        count = sum(lot.copies.bit_length() for lot in lots) + len(pools)
        margin = (count + p + 4) * 2**-51 * (1 + sum(map(abs, terms)) + rounded)
        require(math.fsum(terms) - 1 > margin, "at a leaf, the powers may add up to less than 1")
    else:
        require(sum(terms) > 0, PAYS_TOO_LITTLE)


def split(instance: Instance, node: Node, branch: Json) -> list[Node]:
    """The "no" and the "yes" of a branch."""
    jobs = [whole(branch[key]) for key in ("job", "with") if key == "job" or key in branch]
    job, (pools, placed, depth) = jobs[0], node
    require(max(jobs) < len(instance.group_of) and placed.isdisjoint(jobs), f"{jobs} are not open")
    require(len(set(jobs)) == len(jobs), f"job {job} is paired with itself")
    require(("pool" in branch) != ("type" in branch), "a branch needs either a pool or a type")
    group, *partner = groups = [instance.group_of[job] for job in jobs]

    def barring(is_barred: Callable[[int, Pool], bool]) -> Node:
        barred = (
            pool._replace(barred=pool.barred | {group}) if is_barred(i, pool) else pool
            for i, pool in enumerate(pools)
        )
        return Node(list(barred), placed, depth + 1)

    if "type" in branch:
        kind, is_single = whole(branch["type"]), instance.counts[group] == 1 and not partner
        require(kind < len(instance.root) and is_single, f"job {job} cannot branch by type")
        return [
            barring(lambda _, pool: pool.kind == kind),
            barring(lambda _, pool: pool.kind != kind),
        ]
    at = whole(branch["pool"])
    require(at < len(pools) and pools[at].machines > 0, f"pool {at} has no machine")
    yes, machine = list(pools), pools[at]._replace(machines=1)
    for taken in groups:
        cost = instance.costs[taken][machine.kind]
        require(cost, f"one of {jobs} has no cost in pool {at}")
        machine = machine._replace(
            load=tuple(map(add, machine.load, cost)),
            barred=machine.barred | {other for one, other in machine.apart if one == taken},
            held=(*machine.held, taken),
        )
    if yes[at].machines == 1:
        yes[at] = machine
    else:
        yes[at] = yes[at]._replace(machines=yes[at].machines - 1)
        yes.append(machine)
    no = barring(lambda i, _: i == at and not partner)
    for other in partner:
        no.pools[at] = pools[at]._replace(apart=pools[at].apart | {(group, other), (other, group)})
    return [no, Node(yes, placed.union(jobs), depth + 1)]


def norm_of(document: Json) -> float:
    """P, or 0 for the makespan."""
    if document.get("norm") is not None and not float(document["norm"]) > 1:
        raise ValueError("norm must be above 1")
    return float(document.get("norm") or 0)


def proved_by(instance: Instance, certificate: Json) -> Fraction:
    bound, p = Fraction(certificate["bound"]), norm_of(certificate)
    tree, types = certificate.get("tree"), certificate.get("types")
    require(bool(tree) != bool(types), "the certificate needs either a tree or types")
    require(p or bound.denominator == 1, "the certificate's bound is not whole")
    require(not p or instance.dimensions == 1, "a norm's certificate needs one dimension")
    require(bound > 0 if p else 0 <= bound <= MAX_BOUND, "the certificate's bound is out of range")
    unproved = [Node(instance.root, frozenset(), 0)]
    for step in tree or [{"pools": types}]:
        require(unproved, "the tree goes on after its last leaf")
        if step.get("branch") is not None:
            unproved += split(instance, unproved.pop(), step["branch"])
        else:
            check_leaf(instance, unproved.pop(), step, bound, p)
    require(not unproved, "the tree lacks a leaf")
    return (bound - instance.discount) / instance.scale


def evaluate(instance: Instance, assignment: Json, p: float) -> Fraction:
    jobs = len(instance.group_of)
    require(len(assignment) == jobs, f"the schedule needs {jobs} jobs")
    loads: dict[Vector, Vector] = {}
    for (group, place), count in Counter(
        zip(instance.group_of, map(tuple, assignment), strict=True)
    ).items():
        kind, machine = vector(place, 2)
        exists = kind < len(instance.root) and machine < instance.root[kind].machines
        require(exists and instance.costs[group][kind], f"a job cannot run on {list(place)}")
        load = loads.get((kind, machine), instance.root[kind].load)
        sizes = zip(load, instance.costs[group][kind], strict=True)
        loads[kind, machine] = tuple(old + count * size for old, size in sizes)
    makespan = max(map(max, loads.values()), default=0)
    if not p or makespan == 0:
        return Fraction(makespan, instance.scale)
    powers = math.fsum((size / makespan) ** p for load in loads.values() for size in load)
    return Fraction(makespan, instance.scale) * Fraction(powers ** (1 / p))


def check(instance: Instance, solution: Json) -> str:
    """Returns what was established, or raises FalseClaim."""
    p, status, eps = norm_of(solution), solution.get("status"), solution.get("eps")
    bound, claimed = Fraction(solution.get("lower_bound") or 0), solution.get("objective")
    leeway = 1 + Fraction(1, 10**9) if p else 1  # between two computations of one norm
    if status not in (None, "invalid", *FINISHED, *UNFINISHED):
        raise ValueError(f"{status} is not a status")
    require(status != "invalid", "the status is invalid")
    if solution["assignment"] is None:
        require(claimed is None and status not in FINISHED, "the schedule is missing")
        report = "schedule:    none"
    else:
        objective = evaluate(instance, solution["assignment"], p)
        agrees = claimed is None or objective / leeway <= Fraction(claimed) <= objective * leeway
        require(agrees, f"the objective is not the schedule's, {float(objective)}")
        require(bound <= objective * leeway, "the lower bound is above the objective")
        report = f"schedule:    valid, objective {float(objective)}"
        if status == "optimal":
            eps = Fraction(1, 10**6) if p else 0
        if status in ("optimal", "within-eps") and eps is not None:
            least = bound if p else Fraction(math.ceil(bound * instance.scale), instance.scale)
            require(objective <= (leeway + Fraction(eps)) * least, f"the gap is not {status}")
        elif status == "within-eps":
            require(solution.get("lower_bound") is not None, "within-eps needs a lower bound")
            report += "\nstatus:      NOT checked: the file gives no eps"
    proved = Fraction(0)
    for key in ("certificate", "partial_certificate"):
        if solution.get(key) is not None:
            require(norm_of(solution[key]) in (0, p), f"the {key} is for another objective")
            proved = max(proved, proved_by(instance, solution[key]))
            require(key != "certificate" or bound <= proved * leeway, "the certificate proves less")
    verdict = "proved" if bound <= proved * leeway else f"NOT checked above {float(proved)}"
    return f"{report}\nlower bound: {float(bound)}, {verdict}"


class Given:
    """The user's own numbers, for an answer that has `rooms`. A column is a type's dimension."""

    def __init__(self, document: Json, answer: Json) -> None:
        self.names = [kind["name"] for kind in document["types"]]
        self.machines = [whole(kind["machines"]) for kind in document["types"]]
        self.discount = Fraction(document.get("bound_discount") or 0)
        self.rooms = [[r if r is None else Fraction(r) for r in kind] for kind in answer["rooms"]]
        require(len(self.rooms) == len(self.names), "the rooms are not one list for each type")
        self.rows: list[tuple[Any, int]] = []
        for job in document["jobs"]:
            row = tuple(cost and tuple(map(Fraction, cost)) for cost in job["cost"])
            self.rows.append((row, whole(1 if job.get("count") is None else job["count"])))
        self.jobs = sum(count for _, count in self.rows)
        if self.jobs > 20_000_000:
            raise ValueError("too many jobs")
        self.steps: dict[Vector, Fraction] = {}
        self.totals: dict[Vector, Fraction] = {}
        for row, count in filter(lambda row: row[1], self.rows):
            for k, (cost, rooms) in enumerate(zip(row, self.rooms, strict=True)):
                if cost is not None and (len(cost) != len(rooms) or min(cost) < 0):
                    raise ValueError("each cost must be null, or D numbers of at least 0")
                for d, size in filter(lambda part: part[1], enumerate(cost or ())):
                    self.steps[k, d] = common_divisor(self.steps.get((k, d), size), size)
                    self.totals[k, d] = self.totals.get((k, d), 0) + count * size

    def highest_load(self, assignment: Json, machines: list[int]) -> Fraction:
        """In the columns without a room, once it is checked that the others fit."""
        require(len(assignment) == self.jobs, f"the schedule needs {self.jobs} jobs")
        rows = chain.from_iterable(repeat(at, count) for at, (_, count) in enumerate(self.rows))
        loads: dict[Vector, Fraction] = {}
        for (at, place), count in Counter(zip(rows, map(tuple, assignment), strict=True)).items():
            kind, machine = vector(place, 2)
            cost = self.rows[at][0][kind] if kind < len(machines) else None
            require(cost and machine < machines[kind], f"a job cannot run on {list(place)}")
            for d, size in enumerate(cost or ()):
                loads[kind, d, machine] = loads.get((kind, d, machine), 0) + count * size
        with_rooms = [(load, self.rooms[k][d]) for (k, d, _), load in loads.items()]
        require(all(r is None or load <= r for load, r in with_rooms), "a machine is overfull")
        return max((load for load, room in with_rooms if room is None), default=Fraction(0))

    def scaled(self, scale: Json, most: Fraction | None = None) -> tuple[list[Json], int]:
        """The jobs on a scale, and the highest makespan there of a schedule that fits its rooms.
        `most` stands in for those that are missing."""
        factors = {(k, d): Fraction(scale["factors"][k][d]) for k, d in self.steps}
        require(min(factors.values(), default=0) >= 0, "a scale has a negative factor")
        usable = {}
        for (k, d), step in self.steps.items():
            limits = (self.totals[k, d], most if self.rooms[k][d] is None else self.rooms[k][d])
            usable[k, d] = min(limit for limit in limits if limit is not None) // step * step

        def ticks(column: tuple[int, int], size: Fraction) -> int:
            if size and scale["capped"]:
                size = min(size, 2 * usable[column] + self.steps[column])
            return math.floor(size * factors[column]) if size else 0

        costs = {
            row: [c and [ticks((k, d), x) for d, x in enumerate(c)] for k, c in enumerate(row)]
            for row in {row for row, count in self.rows if count}
        }
        jobs = [{"cost": costs[row], "count": count} for row, count in self.rows if count]
        rooms = (math.floor((room + self.discount) * factors[at]) for at, room in usable.items())
        return jobs, max(rooms, default=0)


def common_divisor(a: Fraction, b: Fraction) -> Fraction:
    top = math.gcd(a.numerator * b.denominator, b.numerator * a.denominator)
    return Fraction(top, a.denominator * b.denominator)


def on_machines(jobs: list[Json], machines: Iterable[int | None]) -> Instance:
    largest = (job["count"] * max(map(max, filter(None, job["cost"]))) for job in jobs)
    require(sum(largest) <= MAX_BOUND, "on its scale the costs add up to more than 2^53")
    return Instance({"types": [{"machines": count or 0} for count in machines], "jobs": jobs})


def check_refutation(jobs: list[Json], room: int, refutation: Json) -> None:
    """The jobs do not fit the room on the refutation's machines, where `None` is any number."""
    machines, instance = refutation["machines"], on_machines(jobs, refutation["machines"])
    remaining = []
    for row, count in zip(instance.costs, instance.counts, strict=True):
        fitting = [n for n, c in zip(machines, row, strict=True) if c and max(c) <= room and n != 0]
        if not fitting:
            return
        remaining += [] if None in fitting else [{"cost": row, "count": count}]
    if len(remaining) < len(instance.counts):
        instance = on_machines(remaining, machines)
    certificate = refutation["certificate"]
    require(remaining and certificate and not norm_of(certificate), "a refutation has no proof")
    require(proved_by(instance, certificate) > room, "a refutation has no bound above the room")


def agrees(printed: Json, exact: Fraction) -> bool:
    """A number that has no short decimal is printed rounded down."""
    return printed is not None and exact * (1 - Fraction(1, 10**13)) <= Fraction(printed) <= exact


def check_shortest(given: Given, answer: Json) -> str:
    open_dimension, status = whole(answer["minimised"]), answer["status"]
    is_open = [
        (room is None) == (d == open_dimension) for k in given.rooms for d, room in enumerate(k)
    ]
    require(all(is_open), "just the minimised dimension must have no rooms")
    load, least = None, Fraction(0)
    if answer["assignment"] is not None:
        load = given.highest_load(answer["assignment"], given.machines)
        require(agrees(answer["objective"], load), f"the objective is not the schedule's, {load}")
    else:
        require(answer["objective"] is None and status not in FINISHED, "the schedule is missing")
    if proof := answer["proof"]:
        refuted = answer["refuted_up_to"] and Fraction(answer["refuted_up_to"])
        require(proof["argument"]["machines"] == given.machines, "the proof has other machines")
        check_refutation(*given.scaled(proof["scale"], refuted), proof["argument"])
        columns = [(k, d) for k, d in given.steps if d == open_dimension and given.machines[k]]
        loads = [
            (refuted // given.steps[at] + 1) * given.steps[at]
            for at in columns
            if refuted is not None and refuted < given.totals[at]
        ]
        if not loads:
            return "status:      impossible, proved"
        least = min(loads)
    require(status != "impossible", "the proof does not show that nothing fits")
    require(Fraction(answer["lower_bound"] or 0) <= least, "the proof shows a lower bound")
    if status in ("optimal", "within-eps"):
        eps = Fraction(answer["eps"]) if status == "within-eps" else 0
        require(load is not None and load <= (1 + eps) * least, f"the gap is not {status}")
    return f"schedule:    {load}\nlower bound: {float(least)}, proved"


def check_sizing(given: Given, answer: Json) -> str:
    kind = given.names.index(answer["type"]) if len(given.names) > 1 else 0
    count, at_least, status = answer["machines"], whole(answer["at_least"]), answer["status"]

    def machines(count: Any) -> list[Any]:  # noqa: ANN401
        return [*given.machines[:kind], count, *given.machines[kind + 1 :]]

    require(status in ("optimal", "feasible", "impossible", "unknown"), "there is no such status")
    require((count is None) == (status in ("impossible", "unknown")), f"it is not {status}")
    require(status != "optimal" or count == at_least, "the count is above at_least")
    if count is not None:
        given.highest_load(answer["solution"]["assignment"], machines(whole(count)))
    if status == "impossible":
        proof = answer["impossibility"]
        require(proof and proof["argument"]["machines"] == machines(None), "it has no proof")
        check_refutation(*given.scaled(proof["scale"]), proof["argument"])
        return "status:      impossible, proved"
    verdict, fewer = "proved", machines(at_least - 1)
    if proof := answer["proof"]:
        certificate = proof.get("certificate") or proof.get("partial_certificate")
        jobs, room = given.scaled(answer["proof_scale"])
        if proof.get("certificate") or (certificate and certificate["bound"] > room):
            check_refutation(jobs, room, {"machines": fewer, "certificate": certificate})
        else:
            verdict = "NOT checked: no certificate"
    elif at_least > 0:
        rows = (zip(row, fewer, strict=True) for row, count in given.rows if count)
        require(any(not any(map(all, row)) for row in rows), "at_least has no proof")
    return f"machines:    {count}\nat least:    {at_least}, {verdict}"


def cut_of(instance: Instance, room: int, leaf: Json) -> tuple[list[int], int]:
    """What a machine of each type earns at most, and what the jobs pay."""
    lots, pays = open_lots(instance, frozenset(), leaf), dict[int, int]()
    for pool, entry in zip(instance.root, leaf["pools"], strict=True):
        check_limits(instance, entry)
        asked = makespan_prices(instance, pool, entry, lots, room) if pool.machines else {}
        pays.update({i: min(price, pays.get(i, price)) for i, price in asked.items()})
    earns = [whole(entry["earns"]) for entry in leaf["pools"]]
    return earns, sum(lots[i].copies * price for i, price in pays.items())


def least_price(given: Given, prices: list[Fraction], box: list[range], proof: Json) -> Any:  # noqa: ANN401
    """What the proof shows for all counts in the box; infinite if none hold the jobs."""
    (jobs, room), argument = given.scaled(proof["scale"]), proof["argument"]
    instance = on_machines(jobs, [counts[-1] for counts in box])
    cuts = [cut_of(instance, room, leaf) for leaf in argument["cuts"]]
    for refutation in argument["refutations"]:
        check_refutation(jobs, room, refutation)
    boxes, least = [box], math.inf
    for node in argument["tree"]:
        require(boxes, "the tree goes on after its last leaf")
        box = boxes.pop()
        if "at_most" in node:
            k, first = whole(node["type"]), whole(node["at_most"]) + 1
            require(first in box[k][1:], "a branch splits nothing")
            parts = range(first, box[k].stop), range(box[k].start, first)
            boxes += [[*box[:k], part, *box[k + 1 :]] for part in parts]
        elif "refutation" in node:
            most = argument["refutations"][whole(node["refutation"])]["machines"]
            covers = (n is None or counts[-1] <= n for counts, n in zip(box, most, strict=True))
            require(all(covers), "a refutation is for fewer machines than its leaf has")
        else:
            weighted = [(cuts[whole(at)], whole(weight)) for at, weight in node["cuts"]]
            earns = [sum(w * cut[0][k] for cut, w in weighted) for k in range(len(box))]
            lows = [counts[0] for counts in box]
            short = sum(w * cut[1] for cut, w in weighted) - sum(map(mul, earns, lows))
            price = sum(map(mul, prices, lows))
            for rate, k in sorted((prices[k] / earns[k], k) for k in range(len(box)) if earns[k]):
                gain = max(min(short, earns[k] * (len(box[k]) - 1)), 0)
                price, short = price + rate * gain, short - gain
            least = min(least, price) if short <= 0 else least
    require(not boxes, "the tree lacks a leaf")
    unit = reduce(common_divisor, prices) or 1
    return least if least == math.inf else math.ceil(least / unit) * unit


def check_mix(given: Given, answer: Json) -> str:
    offers, mix, status = answer["offers"], answer["mix"], answer["status"]
    require([offer["type"] for offer in offers] == given.names, "the offers are for other types")
    prices, box, price = [Fraction(offer["price"] or 0) for offer in offers], [], None
    require(min(prices) >= 0, "a price is negative")
    for offer, own in zip(offers, given.machines, strict=True):
        most = given.jobs if offer["at_most"] is None else min(whole(offer["at_most"]), given.jobs)
        box.append(range(own, own + 1) if offer["price"] is None else range(most + 1))
    if mix is not None:
        counts = [whole(mix[name]) for name in given.names]
        require(all(map(range.__contains__, box, counts)), "the mix is not on offer")
        given.highest_load(answer["solution"]["assignment"], counts)
        price = Fraction(sum(map(mul, prices, counts)))
    is_right = answer["price"] is None if price is None else agrees(answer["price"], price)
    require(is_right, "the price is not that of the mix")
    least = least_price(given, prices, box, answer["proof"])
    require(Fraction(answer["price_at_least"]) <= least, "the proof shows a lower bound")
    shown = {
        "optimal": price == least,
        "feasible": price is not None,
        "impossible": least == math.inf,
        "unknown": price is None,
    }
    require(shown.get(status), f"the mix and the proof do not show {status}")
    return f"price:       {price and float(price)}\nat least:    {float(least)}, proved"


def check_answer(document: Json, answer: Json) -> str:
    """Any answer. The limits of one that has `rooms` are taken from it, and so are printed."""
    if "rooms" not in answer:
        return check(Instance(document), answer)
    given = Given(document, answer)
    if "minimised" in answer:
        report = check_shortest(given, answer)
    else:
        require(all(None not in rooms for rooms in given.rooms), "a room is missing")
        report = (check_mix if "mix" in answer else check_sizing)(given, answer)
    asked = (
        f"{key + ':':13}{json.dumps(answer[key])}" for key in ("rooms", "offers") if key in answer
    )
    return "\n".join([*asked, report])


def read(path: str) -> Json:
    with open(path, "rb") as file:
        document = json.load(file, parse_float=Fraction)
    if whole(document.get("version") or 1) > 1:
        raise ValueError("only version 1 is known")
    return document


def give_up() -> None:
    print("the solution was not checked in time; raise --time-limit", file=sys.stderr)
    os._exit(2)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", help="instance JSON, as `fewtypes convert` writes it")
    parser.add_argument("solution", help="what `solve` or `size` printed as JSON")
    parser.add_argument("--time-limit", type=float, default=600, help="seconds, 600 by default")
    arguments = parser.parse_args(argv)
    clock = threading.Timer(min(arguments.time_limit, threading.TIMEOUT_MAX), give_up)
    clock.start()
    sys.setrecursionlimit(MAX_SET + 1000)
    try:
        document = read(path := arguments.instance)
        print(check_answer(document, read(path := arguments.solution)))
        return 0
    except FalseClaim as claim:
        print(f"{path}: {claim}", file=sys.stderr)
        return 1
    except Exception as error:  # uncaught, it would exit with 1, which is a verdict
        print(f"{path}: not checked: {error!r}; see docs/formats.md", file=sys.stderr)
        return 2
    finally:
        clock.cancel()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
