"""Indexes, dicts and durations keep their meaning, and answers hold in the user's own numbers."""

import math
import pickle
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import fewtypes

pytestmark = pytest.mark.filterwarnings("ignore::fewtypes.ReadWarning")

MACHINES = {"cpu": 2, "gpu": 1}
FRAME = pd.DataFrame({"cpu": [90, 30, 200], "gpu": [10, None, 20]})
COSTS = [[[90], [10]], [[30], None], [[200], [20]]]


def types_by_job(costs, machines=MACHINES):
    return {row["job"]: row["type"] for row in fewtypes.solve(costs, machines).rows()}


def test_a_melted_frame_keeps_its_jobs():
    melted = FRAME.melt(ignore_index=False)
    with pytest.warns(fewtypes.ReadWarning, match="rows with one index") as caught:
        assert fewtypes.read(melted.dropna(), MACHINES).costs == COSTS
    assert caught[0].filename == __file__
    assert fewtypes.read(melted, MACHINES).costs == COSTS


def test_an_index_that_repeats_for_one_type_names_no_jobs():
    runs = pd.DataFrame({"type": ["cpu", "gpu"], "time": [3, 4]})
    with pytest.warns(fewtypes.ReadWarning, match="a job of its own"):
        assert fewtypes.read(pd.concat([runs, runs]), MACHINES).jobs == 4


def test_rows_go_by_the_index():
    numbered = FRAME.set_axis([0, 1], axis="columns")
    for frame in [FRAME, FRAME.sort_values("cpu"), numbered.sort_values(0)]:
        assert types_by_job(frame) == {0: "gpu", 1: "cpu", 2: "gpu"}
    instance = pickle.loads(pickle.dumps(fewtypes.read(FRAME.iloc[1:], MACHINES)))
    assert types_by_job(instance) == {1: "cpu", 2: "gpu"}
    sizing = fewtypes.size(FRAME.iloc[::-1], {"cpu": 1}, vary="gpu", deadline=30)
    assert [row["job"] for row in sizing.rows()] == [2, 1, 0]
    named = FRAME.assign(id=[2, 1, 0]).iloc[::-1]
    assert types_by_job(named) == {"2": "gpu", "1": "cpu", "0": "gpu"}


def test_a_series_and_a_dict_name_jobs_on_one_type():
    times = {"a": 5.5, "b": np.float32(0.1), "c": Decimal("2")}
    for costs in [times, pd.Series(times), pd.Series([5.5, 0.1, 2], index=[*times], name="count")]:
        instance = fewtypes.read(costs, 2)
        assert (instance.costs, instance.job_names) == ([[[5.5]], [[0.1]], [[2]]], ["a", "b", "c"])
    assert types_by_job({7: 1, (1, 2): 3}, {"node": 1}) == {7: "node", (1, 2): "node"}


def test_levels_of_an_index_are_names_or_types():
    index = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)], names=["suite", "case"])
    wide = FRAME.set_axis(index)
    numbered = wide.set_axis([0, 1], axis="columns")
    for costs in [wide, wide.rename_axis([None, None]), numbered, wide.stack().to_frame()]:
        assert types_by_job(costs) == {("a", 1): "gpu", ("a", 2): "cpu", ("b", 1): "gpu"}
    for costs in [FRAME.stack(), FRAME.stack().dropna(), FRAME.unstack(), wide.stack()]:
        assert fewtypes.read(costs, "cpu=2,gpu=1").costs == COSTS
    assert fewtypes.read(wide["cpu"], 2).job_names == ["a/1", "a/2", "b/1"]
    counted = FRAME.assign(job=[*"xyz"], count=2).set_index(["job", "count"])
    assert fewtypes.read(counted, MACHINES).jobs == 6


def test_polars_durations_are_seconds():
    spans = {
        "cpu": [timedelta(days=1, milliseconds=5), timedelta(0)],
        "gpu": [None, timedelta(0, 9)],
    }
    assert fewtypes.read(pl.DataFrame(spans), MACHINES).costs == [[[86400.005], None], [[0], [9]]]
    assert fewtypes.read(pl.Series("hours", spans["cpu"]), 1).costs == [[[86400.005]], [[0]]]


def test_floats_mean_the_same_in_every_holder():
    tenth = np.float32(0.1)
    masked = np.ma.masked_equal(np.array([[0.1, -1]], dtype="float32"), -1)
    assert fewtypes.read(masked, MACHINES).costs == [[[0.1], None]]
    types = [{"name": name, "machines": count} for name, count in MACHINES.items()]
    for cost in [
        [[tenth], [math.inf]],
        [[Decimal("0.1")], math.nan],
        np.array([[0.1], [np.nan]], dtype="float32"),
        masked.T,
    ]:
        assert fewtypes.read({"types": types, "jobs": [{"cost": cost}]}).costs == [[[0.1], None]]


def test_a_timedelta_is_not_compared_with_hours():
    frame = pd.DataFrame({"hours": [6] * 8})
    for costs in [frame, frame["hours"], fewtypes.read(frame, 1)]:
        with pytest.raises(ValueError, match="86400 seconds, but the costs are in hours"):
            fewtypes.size(costs, deadline=timedelta(hours=24))
        assert fewtypes.size(costs, deadline=24).machines == 2
    spans = pd.to_timedelta(frame["hours"], unit="h")
    assert fewtypes.size(spans, deadline=timedelta(hours=24)).machines == 2
    assert "8 jobs" in fewtypes.read(frame, 1).description


def test_a_machine_that_is_overfull_by_a_byte_does_not_fit():
    capacity = 2**37
    frame = pd.DataFrame({"node": [capacity // 2 + 1, capacity], "count": [2, 20_000]})
    shares = fewtypes.read(frame, 20_001, capacity=capacity)
    for found in [fewtypes.size(frame, capacity=capacity, eps=0), fewtypes.size(shares, eps=0)]:
        assert (found.status, found.machines) == ("optimal", 20_002)
        assert str(fewtypes.verify(frame, found, capacity=capacity)).endswith("optimal, proved")
        assert fewtypes.verify(found.proof.instance, found.proof).certified_bound == capacity + 1
    assert fewtypes.solve(shares).fits is False
    assert fewtypes.solve(shares, 20_002).fits is True


def test_verify_takes_a_plan(tmp_path):
    path = tmp_path / "plan.csv"
    pd.DataFrame(fewtypes.solve(FRAME, MACHINES).rows()).iloc[::-1].to_csv(path, index=False)
    assert fewtypes.verify(FRAME, path, MACHINES, deadline=30).objective == 30
    with pytest.raises(fewtypes.VerifyError, match="does not meet the deadline"):
        fewtypes.verify(FRAME, path, {"cpu": 2}, vary="gpu", deadline=29)


def test_equal_jobs_share_their_name():
    names = fewtypes.read(
        pd.DataFrame({"job": ["long name"], "cpu": [1], "count": [3]}), 1
    ).job_names
    assert names == ["long name"] * 3
    assert names[0] is names[2]
