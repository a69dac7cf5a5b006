"""A planner's answers: the shortest time and the fewest machines."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from checker.certificate import norm_of, proved_by
from checker.given import Given
from checker.instance import Instance
from checker.prices import MAX_BOUND
from checker.shape import FINISHED
from checker.solution import check
from checker.values import Json, amount, require, whole


def on_machines(jobs: list[Json], machines: Iterable[int | None]) -> Instance:
    largest = (job["count"] * max(map(max, filter(None, job["cost"]))) for job in jobs)
    require(sum(largest) <= MAX_BOUND, "on its scale the costs add up to more than 2^53")
    return Instance({"types": [{"machines": count or 0} for count in machines], "jobs": jobs})


def check_refutation(jobs: list[Json], room: int, refutation: Json, fixed: int = 0) -> None:
    """The jobs do not fit the room on the refutation's machines, where `None` is any number."""
    machines, instance = refutation["machines"], on_machines(jobs, refutation["machines"])
    instance.fixed, remaining = fixed, []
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
    require(status != "invalid", "the status is invalid")
    require(not (answer.get("norm") or answer.get("certificate")), "it is not for hard limits")
    load, least, claimed = None, Fraction(0), answer["objective"]
    if answer["assignment"] is not None:
        load = given.highest_load(answer["assignment"], given.machines)
        is_right = claimed is None or agrees(claimed, load)
        require(is_right, f"the objective is not the schedule's, {load}")
    else:
        require(claimed is None and status not in FINISHED, "the schedule is missing")
    if proof := answer["proof"]:
        refuted = None if answer["refuted_up_to"] is None else amount(answer["refuted_up_to"])
        require(proof["argument"]["machines"] == given.machines, "the proof has other machines")
        check_refutation(*given.scaled(proof["scale"], refuted), proof["argument"], given.fixed)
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


def check_on_scale(instance: Instance, solution: Json, decimals: int | None) -> None:
    """Solution JSON within an answer. An older answer does not say what a tick is, and of its
    solutions only the certificates are checked."""
    if decimals is None:
        solution = {**solution, "status": None, "objective": None, "lower_bound": None}
    numbers = ((key, solution.get(key)) for key in ("objective", "lower_bound"))
    tick = Fraction(10) ** -(decimals or 0)
    check(instance, {**solution, **{key: value and value / tick for key, value in numbers}})


def check_plan(given: Given, answer: Json, machines: list[int]) -> None:
    """The solution of a count or a mix."""
    solution = answer["solution"]
    require(solution and solution["assignment"] is not None, "it has no schedule")
    given.highest_load(solution["assignment"], machines)
    if "solution_scale" in answer and given.jobs:
        jobs, _ = given.scaled(answer["solution_scale"])
        check_on_scale(on_machines(jobs, machines), solution, answer["decimals"])


def check_sizing(given: Given, answer: Json) -> str:
    kind = given.names.index(answer["type"]) if len(given.names) > 1 else 0
    count, at_least, status = answer["machines"], whole(answer["at_least"]), answer["status"]

    def machines(count: Any) -> list[Any]:  # noqa: ANN401
        return [*given.machines[:kind], count, *given.machines[kind + 1 :]]

    require(status in ("optimal", "feasible", "impossible", "unknown"), "there is no such status")
    require((count is None) == (status in ("impossible", "unknown")), f"it is not {status}")
    require(status != "optimal" or count == at_least, "the count is above at_least")
    require(count is None or whole(count) >= at_least, "at_least is above a count that suffices")
    if count is not None:
        check_plan(given, answer, machines(whole(count)))
    verdict, fewer = "proved", machines(at_least - 1)
    if proof := answer["proof"]:
        jobs, room = given.scaled(answer["proof_scale"])
        is_whole = "whole_room" in (proof.get("stats") or {})
        check_on_scale(on_machines(jobs, fewer), proof, 0 if is_whole else answer.get("decimals"))
        certificate = proof.get("certificate") or proof.get("partial_certificate")
        require(not norm_of(proof), "the proof is for a norm")
        if not (certificate and certificate["bound"] > room):
            require(proof.get("lower_bound") and not proof.get("certificate"), "the proof is weak")
            verdict = "NOT checked: no certificate"
    elif at_least > 0:
        rows = (zip(row, fewer, strict=True) for row, count in given.rows if count)
        require(any(not any(map(all, row)) for row in rows), "at_least has no proof")
    if status == "impossible":
        proof = answer["impossibility"]
        require(proof and proof["argument"]["machines"] == machines(None), "it has no proof")
        check_refutation(*given.scaled(proof["scale"]), proof["argument"])
        return "status:      impossible, proved"
    return f"machines:    {count}\nat least:    {at_least}, {verdict}"
