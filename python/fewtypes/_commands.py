"""The commands of `fewtypes`, as functions with the same options and defaults."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from . import _native
from ._answers import Answer, Curve, Mix, Sizing, Verified
from ._arguments import (
    MAX_MACHINES,
    Amount,
    Capacity,
    Machines,
    Prices,
    Reading,
    Search,
    Speeds,
    amount,
    amounts,
    at_most,
    real,
    seconds,
    whole,
)
from ._arguments import counts as machine_counts
from ._costs import Costs, load
from ._frames import Frame, read_file, table_beside
from ._instance import Instance
from ._json import as_json

Solution = Any
"""What `solve` or `size` returns, its JSON as a dict or text, a path, or a bare assignment."""


def algorithms() -> dict[str, str]:
    """The name of each algorithm, and what it does."""
    return dict(_native.algorithms())


def read(
    costs: Costs,
    machines: Machines | None = None,
    *,
    capacity: Capacity | None = None,
    each_fits: Capacity | None = None,
    speeds: Speeds | None = None,
    hosts: Frame | None = None,
    pin: str | None = None,
    together: str | None = None,
    ignore: Iterable[str] | str = (),
    sheet: str | None = None,
    input_format: str | None = None,
    job_names: Iterable[str] | None = None,
    dimension_names: Iterable[str] | None = None,
) -> Instance:
    """Reads and checks an instance. What is guessed or rounded draws a `ReadWarning`.

    Args:
        costs: A file's path; lists or an array, as jobs x types or jobs x types x dimensions; a
            data frame, which is read as its CSV would be; a Series or a dict of names and numbers,
            for one type; instance JSON as a dict; or an `Instance`. `None`, NaN and infinity mean
            that the job cannot run on that type. A float is the decimal that it prints as.
        machines: Counts such as `{"cpu": 8, "gpu": 2}`, or one count for one type. For lists and
            arrays they name the types, in the order of the costs.
        capacity: What a machine holds, such as `{"time": 3600, "gpu.memory": 16000}`. Costs become
            shares of that, so a makespan of 1 or less fits.
        each_fits: Limits on a dimension that does not add up, such as `{"l4.memory": 24}`. A job
            that needs more cannot run on that type.
        speeds: For jobs with one time each: each type's speed, such as `{"a100": 4, "l4": 1}`, or a
            list with each machine's. A job takes its time divided by the speed.
        hosts: In place of `machines`: a data frame or a path, with the columns `host`, `type` if
            there are several, and the load that is there: `busy`, or one for each dimension.
        pin: The column that names the host on which a job must run.
        together: Jobs with the same text in this column share a machine.
        ignore: Columns of a table to leave out.
        sheet: The sheet of a workbook.
        input_format: A file's format, if its content does not settle it.
        job_names: For lists and arrays.
        dimension_names: For lists and arrays.

    Raises:
        ValueError: With the place of the fault and its mend.
    """
    reading = Reading.of(machines, capacity, ignore, sheet, input_format, each_fits, speeds)
    return load(costs, _with_ties(reading, hosts, pin, together), job_names, dimension_names)


def generate(
    family: str,
    jobs: int = 100,
    machines: Machines = 20,
    *,
    types: int | None = None,
    dimensions: int = 1,
    seed: int = 0,
    **parameters: float,
) -> Instance:
    """A random instance; the same arguments give the same one everywhere.

    Args:
        family: Such as `cpu-gpu`, `uniform` or `planted`.
        jobs: The number of jobs.
        machines: A total that the family splits over the types, or counts by type.
        types: By default 2, or as many as `machines` names.
        dimensions: The number of resources that a job uses.
        seed: Seeds every random choice.
        **parameters: The family's own, such as `barred=0.2`.
    """
    types = None if types is None else whole("types", types)
    sizes = whole("jobs", jobs), types, whole("dimensions", dimensions)
    given = {name: real(name, value) for name, value in parameters.items()}
    values = {name: value for name, value in given.items() if value is not None}
    counts, seed = machine_counts(machines), whole("seed", seed)
    return Instance(*_native.generate(family, counts, sizes, seed, values))


def solve(
    costs: Costs,
    machines: Machines | None = None,
    *,
    algorithm: str = "auto",
    eps: float | None = None,
    norm: float | None = None,
    time_limit: float | None = 30.0,
    threads: int = 1,
    seed: int = 0,
    delta: float | None = None,
    callback: Callable[[Answer], object] | None = None,
    explain: str | os.PathLike[str] | None = None,
    verbose: bool = False,
    capacity: Capacity | None = None,
    each_fits: Capacity | None = None,
    speeds: Speeds | None = None,
    hosts: Frame | None = None,
    pin: str | None = None,
    together: str | None = None,
    previous: Answer | Frame | None = None,
    ignore: Iterable[str] | str = (),
    sheet: str | None = None,
    input_format: str | None = None,
    job_names: Iterable[str] | None = None,
    dimension_names: Iterable[str] | None = None,
) -> Answer:
    """Schedules the jobs, and proves how good the schedule is.

    Other threads run meanwhile, and Ctrl-C raises `KeyboardInterrupt`. The arguments that are not
    listed here are those of `read`.

    Args:
        capacity: If it leaves out one dimension, that one is minimised in its own unit, and the
            others must fit. If nothing fits, the status is `impossible`.
        previous: An earlier answer, or its plan as a data frame or a path. Among the schedules
            within eps, few of its jobs move.
        algorithm: One of `algorithms()`.
        eps: Stop once objective <= (1 + eps) x optimum is proved; 0 asks for the optimum. By
            default 0.01 for `auto` and 0.1 for the schemes.
        norm: Minimise the Lp norm of the loads for this P > 1, and not the makespan.
        time_limit: Seconds, once the costs are read; `None` for no limit. Reaching it is a status.
        threads: For `auto`.
        seed: Seeds every random choice.
        delta: Fixes the inner precision of the schemes.
        callback: Gets the best answer so far as it improves, on the calling thread. Returning
            `True` stops the run; an exception stops it and is raised.
        explain: For the schemes: a file to which it writes how the schedule came about, as a page
            (`.html`) or as data (`.json`).
        verbose: Say how the input was read, and follow the search, on stderr.
    """
    search = Search.of(eps, time_limit, threads, seed, verbose)
    if callback is not None and not callable(callback):
        raise ValueError(f"callback is {callback!r}; give a function that takes an answer")
    reading = Reading.of(machines, capacity, ignore, sheet, input_format, each_fits, speeds)
    reading = _with_ties(reading, hosts, pin, together, previous)
    instance = load(costs, replace(reading, is_open_ended=True), job_names, dimension_names)
    if instance._native.has_prices:
        raise ValueError("the file allows any number of some types; give machines, or call size")
    _describe(instance, search)

    def follow(best: tuple[str, str]) -> bool:
        wish = callback(Answer(instance, best)) if callback else None
        # Not any true value: a callback may end in a call such as `file.write`.
        return type(wish).__name__ in ("bool", "bool_") and bool(wish)

    settings = real("norm", norm), real("delta", delta)
    follower = None if callback is None else follow
    account = None if explain is None else os.fspath(explain)
    solution = _native.solve(instance._native, str(algorithm), settings, search, follower, account)
    return Answer(instance, solution)


def size(
    costs: Costs,
    machines: Machines | None = None,
    *,
    vary: str | None = None,
    deadline: Amount | None = None,
    price: Prices | None = None,
    catalogue: Frame | None = None,
    counts: Iterable[int] | None = None,
    eps: float = 0.01,
    time_limit: float | None = 30.0,
    threads: int = 1,
    seed: int = 0,
    verbose: bool = False,
    capacity: Capacity | None = None,
    each_fits: Capacity | None = None,
    speeds: Speeds | None = None,
    together: str | None = None,
    ignore: Iterable[str] | str = (),
    sheet: str | None = None,
    input_format: str | None = None,
    job_names: Iterable[str] | None = None,
    dimension_names: Iterable[str] | None = None,
) -> Sizing | Mix | Curve:
    """The fewest machines, or the cheapest `Mix`, for a deadline or a capacity; or else a `Curve`.

    The arguments that are not listed here are those of `solve`.

    Args:
        vary: The type whose machines to count; by default the only one. If `machines` leaves it
            out, it is the last type of lists and arrays.
        deadline: The highest load allowed. Beside `capacity`, it is the capacity of each dimension
            that has none.
        price: What a machine of each type costs, such as `{"l4": 0.8, "a100": 3.7}`. A priced
            type's count in `machines` is the most that can be had. In lists and arrays, those that
            `machines` leaves out come last.
        catalogue: A price list in place of `price` and `capacity`, as a data frame or a path. Its
            columns are `type`, `price`, one for each resource, and perhaps `count`.
        counts: Gives the curve for these counts. By default it goes on until more do not help.
        eps: Stop once the count, or each makespan, is proved within 1 + eps of the least.
        time_limit: Seconds for all counts together.
    """
    search = Search.of(eps, time_limit, threads, seed, verbose)
    if counts is not None and deadline is not None:
        raise ValueError("counts are for the curve, which has no deadline; drop one of the two")
    reading = replace(
        Reading.of(machines, capacity, ignore, sheet, input_format, each_fits, speeds),
        vary="" if vary is None else str(vary),
        deadline=None if deadline is None else amount(deadline),
        price=amounts(price),
        together=None if together is None else str(together),
        catalogue=table_beside("catalogue", catalogue),
    )
    chosen = [] if counts is None else at_most(MAX_MACHINES + 1, "counts", counts)
    instance = load(costs, reading, job_names, dimension_names)
    _describe(instance, search)

    def answer(run: tuple[_native.Instance, tuple[str, str]] | None) -> Answer | None:
        return None if run is None else Answer(Instance(run[0], labels=instance._labels), run[1])

    if instance._native.has_prices:
        if counts is not None:
            raise ValueError("counts are for the curve, which has no prices; drop one of the two")
        text, run = _native.mix(instance._native, search)
        return Mix(text, answer(run))
    if counts is not None or instance._native.deadline() is None:
        chosen = [whole("a count", count) for count in chosen]
        return Curve(_native.curve(instance._native, chosen, search))
    text, solution, proof = _native.size(instance._native, search)
    return Sizing(text, answer(solution), answer(proof))


def verify(
    costs: Costs,
    solution: Solution,
    machines: Machines | None = None,
    *,
    norm: float | None = None,
    eps: float | None = None,
    vary: str | None = None,
    deadline: Amount | None = None,
    price: Prices | None = None,
    catalogue: Frame | None = None,
    time_limit: float | None = 30.0,
    capacity: Capacity | None = None,
    each_fits: Capacity | None = None,
    speeds: Speeds | None = None,
    hosts: Frame | None = None,
    pin: str | None = None,
    together: str | None = None,
    previous: Answer | Frame | None = None,
    ignore: Iterable[str] | str = (),
    sheet: str | None = None,
    input_format: str | None = None,
    dimension_names: Iterable[str] | None = None,
) -> Verified:
    """Checks a solution, sizing, mix or plan: its schedule, numbers, status and certificate.

    The arguments that are not listed here are those of `read`.

    Args:
        solution: What `solve` or `size` returned; its JSON as a dict or as text; the path of that
            or of a plan in CSV; or just an assignment, with `[type, machine]` for each job.
        norm: The norm that was minimised, for a solution that does not say.
        eps: What the status `within-eps` must meet, in place of the solution's own.
        vary: As for `size`; a plan in CSV has as many of that type as it uses.
        deadline: As for `size`; a plan in CSV must meet it. A sizing has its own.
        price: As for `size`, for a plan in CSV. A mix has its own.
        catalogue: As for `size`.
        previous: As for `solve`; the moves from it are counted again.
        time_limit: Seconds for checking the certificate; `None` for no limit.

    Raises:
        VerifyError: If a claim is false.
        TimeoutError: If the certificate was not checked in time.
    """
    limit, settings = seconds(time_limit), (real("norm", norm), real("eps", eps))
    reading = Reading.of(machines, capacity, ignore, sheet, input_format, each_fits, speeds)
    is_text = isinstance(solution, str) and solution.lstrip().startswith("{")
    if isinstance(solution, str | os.PathLike) and not is_text:
        source = read_file(solution)
    else:
        source = (solution if is_text else solution_json(solution)).encode(), "solution"
    claims = _native.Claims(*source)
    own_vary, own_deadline, own_price = claims.asked()
    reading = replace(
        _with_ties(reading, hosts, pin, together, previous),
        vary=own_vary if vary is None else str(vary),
        deadline=own_deadline if deadline is None else amount(deadline),
        price=own_price if price is None and catalogue is None else amounts(price),
        catalogue=table_beside("catalogue", catalogue),
        is_open_ended=True,
    )
    instance = load(costs, reading, None, dimension_names)
    verdict, values = _native.verify(instance._native, claims, settings, limit)
    objective, claimed, certified = (json.loads(value or "null") for value in values)
    return Verified(objective, claimed, certified, verdict)


def solution_json(solution: Solution) -> str:
    """The JSON of an `Answer`, a `Sizing`, a `Mix`, a dict or an assignment."""
    if isinstance(solution, Answer | Sizing | Mix):
        return solution.to_json()
    return as_json(solution if isinstance(solution, Mapping) else {"assignment": solution})


def _with_ties(
    reading: Reading,
    hosts: Frame | None,
    pin: str | None,
    together: str | None,
    previous: Answer | Frame | None = None,
) -> Reading:
    plan = (previous._csv().encode(), "previous") if isinstance(previous, Answer) else None
    return replace(
        reading,
        hosts=table_beside("hosts", hosts),
        pin=None if pin is None else str(pin),
        together=None if together is None else str(together),
        previous=plan or table_beside("previous", previous),
    )


def _describe(instance: Instance, search: Search) -> None:
    if search.verbose and instance.description:
        print(instance.description, *instance.notes, sep="\n", file=sys.stderr)
