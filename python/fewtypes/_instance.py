"""An instance that has been read and checked."""

import json
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any

from . import _native
from ._arguments import Reading, with_keywords


class Instance:
    """Machines and jobs, from `read` or `generate`. It never changes, and can be pickled.

    Attributes:
        jobs: The number of jobs.
        dimensions: The number of dimensions.
        description: One line on how the input was read; empty for a generated instance.
        notes: What the user may not mean, such as that memory is added up.
        optimum: The optimal makespan, where a generator has proved it.
    """

    def __init__(
        self,
        native: _native.Instance,
        optimum: int | None = None,
        labels: dict[str, Hashable] | None = None,
    ) -> None:
        self._native, self._labels = native, labels or {}
        self.description = native.description
        self.jobs, self.dimensions, self._types = native.shape()
        self.optimum = optimum
        self.notes = [with_keywords(note) for note in native.notes]
        self._reader: Callable[[], Instance] | None = None

    @property
    def machines(self) -> dict[str, int]:
        """Each type's count. A type's place here is its index in costs and assignments."""
        return dict(self._types)

    @cached_property
    def costs(self) -> list[list[list[float] | None]]:
        """`costs[job][type][dimension]`, with `None` for a type where the job cannot run."""
        return [job["cost"] for job in json.loads(self._native.json_by_job())["jobs"][: self.jobs]]

    @cached_property
    def job_names(self) -> list[str | None]:
        """Each job's name, if it has one."""
        return self._native.job_names()

    def to_json(self) -> str:
        """Instance JSON, which the command line reads."""
        return self._native.to_json()

    def __repr__(self) -> str:
        return f"Instance(jobs={self.jobs}, machines={self.machines}, dimensions={self.dimensions})"

    def __reduce__(self) -> tuple[Any, ...]:
        if self._reader is not None:
            return self._reader, ()
        return _unpickle, (self.to_json(), self._native.deadline(), self.optimum, self._labels)


def _unpickle(
    text: str, deadline: str | None, optimum: int | None, labels: dict[str, Hashable] | None = None
) -> Instance:
    reading = Reading(deadline=deadline)
    return Instance(_native.parse(text.encode(), "instance", reading), optimum, labels)
