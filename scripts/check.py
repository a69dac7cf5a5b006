#!/usr/bin/env python3
"""Checks a solution: its schedule, objective and status, and the certificate of its lower bound.

A second opinion on `fewtypes verify`, with which it shares no code. It follows
docs/certificates.md and uses that page's words. Makespans are checked in integers, norms in
floating point with a margin. For an answer of `size`, or one with hard limits, give the instance
as `fewtypes convert --format exact` writes it.

Exit code 0: all holds; 1: a claim is false; 2: no verdict.
"""

import argparse
import json
import os
import sys
import threading
from fractions import Fraction

from checker import shape
from checker.certificate import norm_of, proved_by
from checker.given import Given
from checker.instance import Instance
from checker.knapsack import MAX_SET, dot
from checker.mix import check_mix
from checker.parts import gathered
from checker.planning import agrees, check_shortest, check_sizing
from checker.solution import check, evaluate
from checker.values import FalseClaim, Json, require, whole

# For records.py and the tests.
__all__ = [
    "MAX_SET",
    "FalseClaim",
    "Instance",
    "agrees",
    "check_answer",
    "dot",
    "evaluate",
    "main",
    "norm_of",
    "proved_by",
    "read",
    "require",
]


def check_answer(document: Json, answer: Json) -> str:
    """Any answer. The limits of one that has `rooms` are taken from it, and so are printed."""
    if "rooms" not in answer:
        shape.SOLUTION(answer)
        return check(Instance(document), gathered(document, answer))
    given = Given(document, answer)
    if "minimised" in answer:
        shape.SOLUTION(answer)
        shape.LIMITS(answer)
        report = check_shortest(given, gathered(document, answer))
    else:
        (shape.MIX if "mix" in answer else shape.SIZING)(answer)
        require(all(None not in rooms for rooms in given.rooms), "a room is missing")
        report = (check_mix if "mix" in answer else check_sizing)(given, gathered(document, answer))
    asked = (
        f"{key + ':':13}{json.dumps(answer[key])}" for key in ("rooms", "offers") if key in answer
    )
    return "\n".join([*asked, report])


def read(path: str) -> Json:
    with open(path, "rb") as file:
        document = json.load(file, parse_float=Fraction)
    if whole(document.get("version") or 1) > 1:
        raise ValueError("only version 1 is known")
    return document


def give_up() -> None:
    print("the solution was not checked in time; raise --time-limit", file=sys.stderr)
    os._exit(2)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", help="instance JSON, as `fewtypes convert` writes it")
    parser.add_argument("solution", help="what `solve` or `size` printed as JSON")
    parser.add_argument("--time-limit", type=float, default=600, help="seconds, 600 by default")
    arguments = parser.parse_args(argv)
    clock = threading.Timer(min(arguments.time_limit, threading.TIMEOUT_MAX), give_up)
    clock.start()
    sys.setrecursionlimit(MAX_SET + 1000)
    try:
        document = read(path := arguments.instance)
        print(check_answer(document, read(path := arguments.solution)))
        return 0
    except FalseClaim as claim:
        print(f"{path}: {claim}", file=sys.stderr)
        return 1
    except Exception as error:  # uncaught, it would exit with 1, which is a verdict
        print(f"{path}: not checked: {error!r}; see docs/formats.md", file=sys.stderr)
        return 2
    finally:
        clock.cancel()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
