"""What the jobs pay in a pool, once it is checked what its machines earn."""

import math
from collections import Counter
from operator import le
from typing import Any

from checker.instance import Instance, Lot, Pool
from checker.knapsack import Item, Knapsack, copies_within, dot, overpaid
from checker.values import Json, Vector, limited, require, vector, whole

UNIT = 2**36  # of a norm's prices, earnings and levels
MAX_BOUND, MAX_RATE, MAX_PRICE, MAX_TERMS, MAX_BARS = 2**53, 2**36, 2**100, 1024, 2**24
PRICES = ("prices", "group_prices")
PAYS_TOO_LITTLE = "at a leaf, the jobs pay no more than the machines earn"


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
