"""Searches for a set of items that pays more than a machine is said to earn."""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import reduce
from itertools import accumulate, chain, islice, repeat
from operator import add, and_, floordiv, le, mul, or_, sub, truediv
from typing import Any, NamedTuple

from checker.values import Json, Vector, require, whole

Test = Callable[[float, float], bool]  # of a set's load and gain
Table = list[list[list[int]]]  # by first item, number of items and step of room
MAX_SET = 2000  # items that a search may put together
MAX_CELLS = 1 << 22  # pairs of cells in the tables of one search
CELLS_PER_CALL = 16  # a search makes its tables once it has taken about as long as they do


class Item(NamedTuple):
    cost: Vector
    copies: int
    price: int
    gain: int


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
        tables = Tables(items, self.room, count, h)

        def extend(
            start: int, left: int, room: Vector, lacking: int, ceiling: int, paid: int
        ) -> bool:
            """The set must gain more than `lacking`, and `ceiling` plus bonuses be above 0."""
            if not tables.allow(start, left, room, lacking):
                return False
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


class Tables:
    """For a long search: the most that q of the items from each one on gain, if only the room in
    dimension d must hold them. They count the gain alone, and less h * cost outside of d.
    Sizes and rooms are cut down to 256 steps, which lets more sets fit."""

    def __init__(self, items: list[Item], room: Vector, count: int, h: Vector) -> None:
        self.items, self.count, self.h = items, count, h
        self.shift = max(max(room).bit_length() - 8, 0)
        self.steps = (max(room) >> self.shift) + 1
        cells = (len(items) + 1) * count * len(room) * self.steps
        self.calls_until_built = cells // CELLS_PER_CALL if cells <= MAX_CELLS else -1
        self.by_dimension: list[tuple[int, int, Table, Table]] = []

    def table(self, d: int, values: list[int]) -> Table:
        none = -(2**200)  # where there is no set, any value is a bound
        table = [[[0] * self.steps] + [[none] * self.steps] * self.count]
        for item, value in zip(reversed(self.items), reversed(values), strict=True):
            size, later = item.cost[d] >> self.shift, table[-1]
            taking = (map(add, fewer, repeat(value)) for fewer in later)
            rows = zip(later[1:], taking, strict=False)
            table.append([later[0], *(r[:size] + list(map(max, r[size:], t)) for r, t in rows)])
        return table[::-1]

    def allow(self, start: int, left: int, room: Vector, lacking: int) -> bool:
        """Whether `left` items from `start` on may fit the room, and gain more than `lacking`."""
        if not self.by_dimension:
            self.calls_until_built -= 1
            if self.calls_until_built != -1:
                return True
            gains = [item.gain for item in self.items]
            for d, rate in enumerate(self.h):
                reduced = [i.gain - dot(self.h, i.cost) + rate * i.cost[d] for i in self.items]
                self.by_dimension.append((d, rate, self.table(d, gains), self.table(d, reduced)))
        beyond_room = lacking - dot(self.h, room)
        for d, rate, plain, reduced_table in self.by_dimension:
            step = room[d] >> self.shift
            if plain[start][left][step] <= lacking:
                return False
            if reduced_table[start][left][step] <= beyond_room + rate * room[d]:
                return False
        return True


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
