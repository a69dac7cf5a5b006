"""What `solve`, `size` and `verify` return. Their attributes are the keys of the command's JSON."""

import csv
import gc
import html
import io
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from . import _native
from ._instance import Instance

Row = dict[str, Any]


def _loads(text: str) -> dict[str, Any]:
    """Parses a long solution. Collecting garbage among its new lists would double the time."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return dict(json.loads(text))
    finally:
        if was_collecting:
            gc.enable()


def _html(rows: Iterable[Iterable[object]]) -> str:
    def cells(row: Iterable[object]) -> str:
        return "".join(f'<td style="text-align: left">{html.escape(str(c))}</td>' for c in row)

    return "<table>" + "".join(f"<tr>{cells(row)}</tr>" for row in rows) + "</table>"


def _cell(column: str, text: str) -> object:
    if column in ("host", "from"):
        return _native.unescape_cell(text) or None
    return json.loads(text)


class _Summarised:
    """Shows some attributes at the prompt, and a few more in a notebook."""

    _SHOWN: tuple[str, ...]
    _IN_NOTEBOOK: tuple[str, ...]

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._SHOWN)
        return f"{type(self).__name__}({shown})"

    def _repr_html_(self) -> str:
        facts = ((name, getattr(self, name)) for name in self._SHOWN + self._IN_NOTEBOOK)
        return _html((name.replace("_", " "), fact) for name, fact in facts if fact is not None)


class Answer(_Summarised):
    """A schedule, and how good it is proved to be.

    Attributes:
        status: `optimal`, `within-eps`, `feasible`, `time-limit`, `unsupported`, `crashed` or
            `invalid`; or `impossible`, if nothing fits the hard limits.
        reason: Why, where the status alone does not say.
        objective: The schedule's makespan or norm; `None` without a schedule.
        lower_bound: No schedule is better than this.
        norm: The P of the norm; `None` for the makespan.
        eps: What the run worked to.
        seconds: The algorithm's wall time.
        stats: The algorithm's own figures.
        note: What the user may not mean, such as that memory was added up.
        instance: What was solved.
    """

    _SHOWN = ("status", "objective", "lower_bound")
    _IN_NOTEBOOK = ("reason", "fits", "moved", "limited_by", "note", "instance", "seconds")

    def __init__(self, instance: Instance, solution: tuple[str, str]) -> None:
        brief, self._json = json.loads(solution[0]), solution[1]
        self.instance = instance
        self.note = "; ".join(instance.notes) or None
        self.status: str = brief["status"]
        self.reason: str | None = brief["reason"]
        self.objective: float | None = brief["objective"]
        self.lower_bound: float | None = brief["lower_bound"]
        self.norm: float | None = brief["norm"]
        self.eps: float | None = brief["eps"]
        self.seconds: float = brief["seconds"]
        self.stats: dict[str, float | str] = brief["stats"]

    @cached_property
    def assignment(self) -> list[list[int]] | None:
        """`[type, machine within the type]` for each job, both from 0."""
        return _loads(self._json)["assignment"]  # type: ignore[no-any-return]

    @cached_property
    def certificate(self) -> dict[str, Any] | None:
        """The proof of the whole lower bound, which `verify` checks."""
        return _loads(self._json)["certificate"]  # type: ignore[no-any-return]

    @cached_property
    def limited_by(self) -> str | None:
        """The job, or the types and dimensions, that keep the makespan from being lower."""
        return self.instance._native.bottleneck(self._json) if self.norm is None else None

    @cached_property
    def fits(self) -> bool | None:
        """Whether no load is above the capacity, with no rounding; `None` without one."""
        return self.instance._native.fits(self._json)

    @cached_property
    def moves(self) -> list[Row] | None:
        """With `previous`: each moved job's number `job`, `name`, and hosts `from` and `to`."""
        return _loads(self._json).get("moves")

    @property
    def moved(self) -> int | None:
        """The number of those jobs."""
        return None if self.moves is None else len(self.moves)

    @cached_property
    def moved_at_least(self) -> int | None:
        """With `previous`: no schedule within eps moves fewer."""
        return _loads(self._json).get("moved_at_least")

    def rows(self) -> list[Row]:
        """A row for each job, with the columns of `--format csv`: `DataFrame(answer.rows())`.

        A job that a data frame's index or a dict's key has named is given as that entry or key.
        """
        header, *lines = [*csv.reader(io.StringIO(self._csv(), newline=""))] or [[]]
        types, names = list(self.instance.machines), self.instance.job_names
        rows = []
        for job, (line, (kind, _)) in enumerate(zip(lines, self.assignment or [], strict=True)):
            # The CSV has escaped the names for spreadsheets.
            name = names[job]
            texts = [job if name is None else self.instance._labels.get(name, name), types[kind]]
            cells = map(_cell, header[2:], line[2:])
            rows.append(dict(zip(header, [*texts, *cells], strict=True)))
        return rows

    def to_json(self) -> str:
        """Solution JSON, with exact decimals."""
        return self._json

    def _csv(self) -> str:
        return self.instance._native.assignment_csv(self._json)


class Sizing(_Summarised):
    """What is known about the fewest machines that meet a deadline.

    Attributes:
        status: `optimal`, `feasible`, `impossible` or `unknown`.
        reason: Why there is no count, or why the search ended early.
        type: The type whose machines were counted.
        deadline: The highest load allowed.
        machines: The fewest found to suffice, or `None`.
        at_least: So many are proved necessary.
        solution: The schedule on `machines` machines.
        proof: A run on `at_least - 1` machines, whose lower bound is above the deadline.
        limited_by: What limits the solution.
        seconds: Wall time.
    """

    _SHOWN = ("status", "type", "machines", "at_least")
    _IN_NOTEBOOK = ("reason", "deadline", "limited_by", "seconds")

    def __init__(self, text: str, solution: Answer | None, proof: Answer | None) -> None:
        found, self._json = _loads(text), text
        self.solution, self.proof = solution, proof
        self.status: str = found["status"]
        self.reason: str | None = found["reason"]
        self.type: str = found["type"]
        self.deadline: float = found["deadline"]
        self.machines: int | None = found["machines"]
        self.at_least: int = found["at_least"]
        self.limited_by: str | None = found["limited_by"]
        self.seconds: float = found["seconds"]

    def rows(self) -> list[Row]:
        """The rows of the solution."""
        return self.solution.rows() if self.solution else []

    def to_json(self) -> str:
        """What `fewtypes size --format json` prints."""
        return self._json


class Mix(_Summarised):
    """What is known about the cheapest mix of machines.

    Attributes:
        status: `optimal`, `feasible`, `impossible` or `unknown`.
        reason: Why there is no mix, or why the search ended early.
        mix: The count of each type in the cheapest mix found, or `None`.
        price: What that costs, or `None`.
        price_at_least: No mix that holds the jobs is cheaper.
        solution: The schedule on that mix.
        proof: The proof of `price_at_least`, which `verify` checks.
        seconds: Wall time.
    """

    _SHOWN = ("status", "mix", "price", "price_at_least")
    _IN_NOTEBOOK = ("reason", "seconds")

    def __init__(self, text: str, solution: Answer | None) -> None:
        found, self._json = _loads(text), text
        self.solution = solution
        self.status: str = found["status"]
        self.reason: str | None = found["reason"]
        self.mix: dict[str, int] | None = found["mix"]
        self.price: float | None = found["price"]
        self.price_at_least: float = found["price_at_least"]
        self.proof: dict[str, Any] = found["proof"]
        self.seconds: float = found["seconds"]

    def rows(self) -> list[Row]:
        """The rows of the solution."""
        return self.solution.rows() if self.solution else []

    def to_json(self) -> str:
        """What `fewtypes size --format json` prints."""
        return self._json


class Curve:
    """The makespan and its lower bound for each count of the machine type `type`."""

    def __init__(self, text: str) -> None:
        self._json = text
        self.type: str = json.loads(text)["type"]

    def rows(self) -> list[Row]:
        """A row for each count, with `machines`, `makespan`, `lower_bound` and `status`."""
        return list(json.loads(self._json)["curve"])

    def to_json(self) -> str:
        """What `fewtypes size --format json` prints."""
        return self._json

    def __repr__(self) -> str:
        makespans = {row["machines"]: row["makespan"] for row in self.rows()}
        return f"Curve(type={self.type!r}, makespans={makespans})"

    def _repr_html_(self) -> str:
        heading = (self.type, "makespan", "lower bound", "status")
        return _html([heading, *(row.values() for row in self.rows())])


@dataclass(frozen=True)
class Verified:
    """What `verify` has established.

    Attributes:
        objective: Recomputed from the schedule, if there is one.
        lower_bound: As claimed. Above `certified_bound` it rests on the solver's word.
        certified_bound: What a checked certificate proves.
        verdict: The same in words.
    """

    objective: float | None
    lower_bound: float | None
    certified_bound: float | None
    verdict: str

    def __str__(self) -> str:
        return self.verdict
