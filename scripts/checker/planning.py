"""A planner's answers: the shortest time, the fewest machines and the cheapest mix."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any

from checker.certificate import norm_of, proved_by
from checker.given import Given, common_divisor
from checker.instance import Instance
from checker.prices import MAX_BOUND, check_limits, makespan_prices, open_lots
from checker.solution import FINISHED
from checker.values import Json, require, whole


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
