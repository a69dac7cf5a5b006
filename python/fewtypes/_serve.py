"""Turns a function into an outside solver for a sweep."""

import sys
from collections.abc import Callable, Generator

from . import _native
from ._arguments import Reading
from ._commands import Solution, solution_json
from ._instance import Instance


def serve(solver: Callable[[Instance], Solution]) -> None:
    """Runs `solver` on a sweep's instance, and prints its solution.

    The instance is the file that the script's first argument names, or else stdin. `solver` returns
    an assignment with `[type, machine]` for each job, solution JSON as a dict, or an `Answer`. A
    generator may yield better and better ones; the last before the time limit counts.
    """
    if len(sys.argv) > 1:
        native = _native.read(sys.argv[1], Reading())
    else:
        native = _native.parse(sys.stdin.buffer.read(), "stdin", Reading())
    found = solver(Instance(native))
    for solution in found if isinstance(found, Generator) else [found]:
        # A solution must start its line, whatever the solver has printed before.
        print("\n" + solution_json(solution), flush=True)
