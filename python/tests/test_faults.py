"""Bad input is a ValueError with the place and the mend."""

import itertools
import json
import re

import numpy as np
import pandas as pd
import pytest

import fewtypes

MACHINES = {"cpu": 2, "gpu": 1}
COSTS = [[120, 15], [40, None]]


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ([[1, 2], [3]], "job 1 has costs for 1 types; give one entry for each of the 2"),
        ([[[1, 2], [3, 4]], [[1, 2], [3]]], 'job 1 has 1 numbers on type "gpu"'),
        ([[[1, None], [3, 4]]], "costs[0][0] lacks some dimensions"),
        ([[[[1]], [[2]]]], "is not a number"),
        ([[1, 2], [None, np.nan]], "job 1 can run nowhere"),
        ([[1, -2.5]], 'job 0 on type "gpu": "-2.5" is negative'),
        ([[1, -np.inf]], 'job 0 on type "gpu"'),
        ([[1, "slow"]], '"slow" is not a number'),
        ([[1, True]], '"True" is not a number'),
        ([{1, 2}], "job 0 has costs for 1 types"),
        ([[1, 10**200]], "1e100 or more"),
        ([[0, 1e15], [0.9, None], [0.9, None]], "job 0 has the largest"),
        ([range(10**12)], "beyond the limit"),
        (range(10**30), "costs has more than the limit"),
        ({"a": 1, "b": 2}, "job 0 has costs for 1 types"),
        (7, "give a list with a list for each job"),
        (None, "give a list with a list for each job"),
        (np.ones((4, 3)), "the costs have 3 types, and machines has 2"),
        (np.ones((4, 2, 0)), "there is no dimension"),
        (np.ones((2, 2, 2, 2)), "shape (2, 2, 2, 2)"),
        (np.broadcast_to(1.0, (10**10, 2)), "at most 250000000 numbers"),
        (np.ones((1, 2), dtype=complex), "is not a number"),
        (pd.DataFrame({"cpu": [1, None], "gpu": [2, None]}), "job 1 can run nowhere"),
        (pd.DataFrame({"cpu": [1], "gpu": [2], "rank": [3]}), "add ignore='rank'"),
        ("missing.csv", "missing.csv: cannot be read"),
        ({"cpu": [1], "gpu": [2]}, 'unknown key "cpu"'),
    ],
)
def test_bad_costs(costs, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        fewtypes.solve(costs, MACHINES)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"machines": None}, "the machines are missing"),
        ({"machines": [2, 1]}, "needs the types' names"),
        ({"machines": {"cpu": -1, "gpu": 1}}, "machines['cpu'] is -1"),
        ({"machines": {"cpu": 1.5, "gpu": 1}}, "whole number"),
        ({"machines": {"cpu": 10**12, "gpu": 1}}, "exceed the limit"),
        ({"algorithm": "simplex"}, "use one of auto"),
        ({"eps": -1}, "eps is -1"),
        ({"eps": "1%"}, "give a number"),
        ({"norm": 1}, "norm is 1"),
        ({"time_limit": float("nan")}, "time_limit is nan"),
        ({"threads": 0}, "threads is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"capacity": {"gpu": 1}}, "add cpu=N"),
        ({"job_names": ["a"]}, "1 names for 2 jobs"),
        ({"dimension_names": ["a", "b"]}, "2 names for 1 dimensions"),
        ({"callback": 3}, "give a function"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        fewtypes.solve(COSTS, **{"machines": MACHINES, **options})


def test_bad_questions_to_the_other_commands():
    with pytest.raises(ValueError, match="vary must name"):
        fewtypes.size(COSTS, MACHINES, deadline=5)
    with pytest.raises(ValueError, match=r"deadline: .* ambiguous"):
        fewtypes.size(COSTS, MACHINES, vary="gpu", deadline="12:30")
    for counts in [range(1, 10**12), itertools.count(1)]:
        with pytest.raises(ValueError, match="counts has more than the limit"):
            fewtypes.size(COSTS, MACHINES, vary="gpu", counts=counts)
    with pytest.raises(ValueError, match="is no family"):
        fewtypes.generate("normal")
    with pytest.raises(ValueError, match='did you mean "barred"'):
        fewtypes.generate("uniform", bared=0.1)


def test_verify_raises_on_a_false_claim():
    assert fewtypes.verify(COSTS, np.array([[0, 0], [0, 0]]), MACHINES).objective == 160
    with pytest.raises(fewtypes.VerifyError, match="where it cannot run"):
        fewtypes.verify(COSTS, [[0, 0], [1, 0]], MACHINES)
    claims = json.loads(fewtypes.solve(COSTS, MACHINES).to_json())
    assert fewtypes.verify(COSTS, claims, MACHINES).certified_bound == 40
    with pytest.raises(fewtypes.VerifyError, match="the schedule has 40"):
        fewtypes.verify(COSTS, {**claims, "objective": 39}, MACHINES)
