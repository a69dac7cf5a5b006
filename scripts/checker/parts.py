"""An instance whose jobs are made of the user's: groups, and the fixed jobs of hosts."""

from checker.instance import Instance
from checker.values import Json, require, vector, whole


def gathered(document: Json, answer: Json) -> Json:
    """The answer with each assignment of the user's jobs as one of the instance's."""
    if "parts" not in document or not isinstance(answer, dict):
        return answer
    inner = {key: gathered(document, answer[key]) for key in ("solution", "proof") if key in answer}
    if answer.get("assignment") is None:
        return {**answer, **inner}
    parts, fixed = document["parts"], document.get("fixed") or []
    jobs = sum(1 if job.get("count") is None else job["count"] for job in document["jobs"])
    given = [vector(place, 2) for place in answer["assignment"]]
    require(len(given) == len(parts), f"the schedule needs {len(parts)} jobs")
    places = {job: vector(place, 2) for job, place in enumerate(fixed, jobs - len(fixed))}
    for job, (part, place) in enumerate(zip(parts, given, strict=True)):
        is_there = places.setdefault(whole(part), place) == place
        require(is_there, f"job {job} is not with its group, or not where it is pinned")
    if len(places) != jobs or len({*map(tuple, fixed)}) != len(fixed):
        raise ValueError("parts and fixed do not match the jobs")
    return {**answer, **inner, "assignment": [list(places[job]) for job in range(jobs)]}


def marked(instance: Instance, mark: int) -> Instance:
    """With one more dimension, in which each fixed job costs the mark."""
    free = len(instance.group_of) - instance.fixed
    jobs = [
        {"cost": [cost and [*cost, mark * (job >= free)] for cost in instance.costs[group]]}
        for job, group in enumerate(instance.group_of)
    ]
    largest = (max(map(max, filter(None, job["cost"]))) for job in jobs)
    require(sum(largest) <= 2**53 and instance.dimensions < 128, "the marks pass a limit")
    return Instance(
        {"types": [{"machines": pool.machines} for pool in instance.root], "jobs": jobs}
    )
