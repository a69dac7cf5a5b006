"""The claims of solution JSON: its schedule, objective, status and bound."""

import math
from collections import Counter
from fractions import Fraction

from checker.certificate import norm_of, proved_by
from checker.instance import Instance
from checker.shape import FINISHED
from checker.values import Json, Vector, amount, require, vector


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
    require(status not in ("invalid", "impossible"), f"the status is {status}")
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
    if solution.get("fits_within") is not None:
        limit = amount(solution["fits_within"])
        shown = None if solution["assignment"] is None else objective <= limit
        require(shown is solution.get("fits"), "the key fits does not say what the schedule does")
        report += f"\nfits:        {'yes' if shown else 'no'}, within {float(limit)}"
    proved = Fraction(0)
    for key in ("certificate", "partial_certificate"):
        if solution.get(key) is not None:
            require(norm_of(solution[key]) in (0, p), f"the {key} is for another objective")
            proved = max(proved, proved_by(instance, solution[key]))
            require(key != "certificate" or bound <= proved * leeway, "the certificate proves less")
    verdict = "proved" if bound <= proved * leeway else f"NOT checked above {float(proved)}"
    return f"{report}\nlower bound: {float(bound)}, {verdict}"
