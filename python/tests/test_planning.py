"""Hard limits, mixes, speeds and limits for each job."""

import pickle

import pandas as pd
import polars as pl
import pytest

import fewtypes

SERVICES = [[[9, 1]], [[4, 5]], [[4, 5]]]
WITHIN = {"capacity": {"memory": 8}, "dimension_names": ["time", "memory"]}


def test_a_dimension_without_a_capacity_is_minimised():
    seen = []
    answer = fewtypes.solve(
        SERVICES, 2, callback=lambda best: seen.append(best.objective), **WITHIN
    )
    assert (answer.status, answer.objective, answer.lower_bound) == ("optimal", 13, 13)
    assert answer.fits and seen[-1] == 13
    assert [row["amount.memory"] for row in answer.rows()] == [1, 5, 5]
    assert "each_fits='memory=N'" in answer.note
    assert fewtypes.verify(SERVICES, answer, 2, **WITHIN).certified_bound == 13
    again = pickle.loads(pickle.dumps(answer))
    assert again.rows() == answer.rows()
    assert fewtypes.solve(again.instance).objective == 13
    none = fewtypes.solve(SERVICES, 1, **WITHIN)
    assert (none.status, none.objective, none.rows()) == ("impossible", None, [])
    with pytest.raises(ValueError, match="only auto"):
        fewtypes.solve(SERVICES, 2, algorithm="lpt", **WITHIN)


@pytest.mark.parametrize(
    "costs", [[[50, 15]] * 5, pd.DataFrame({"l4": [50] * 5, "a100": [15] * 5})]
)
def test_the_cheapest_mix(costs):
    prices = {"l4": 0.8, "a100": 2}
    mix = fewtypes.size(costs, price=prices, deadline=60)
    assert (mix.status, mix.mix, mix.price) == ("optimal", {"l4": 1, "a100": 1}, 2.8)
    assert sorted(row["type"] for row in mix.rows()) == ["a100"] * 4 + ["l4"]
    assert fewtypes.verify(costs, mix).certified_bound == 2.8
    assert fewtypes.size(costs, {"l4": 0}, price=prices, deadline=60).mix == {"l4": 0, "a100": 2}
    with pytest.raises(fewtypes.VerifyError):
        fewtypes.verify(
            costs, mix.to_json().replace('"price_at_least": 2.8', '"price_at_least": 3')
        )
    with pytest.raises(ValueError, match=r"price: .*above 0"):
        fewtypes.size(costs, price={"l4": -1}, deadline=60)


TYPES = {"type": ["small", "big"], "price": [1.0, 3.5], "cpu": [4, 16], "count": [None, 1]}


@pytest.mark.parametrize(
    "types", [pd.DataFrame(TYPES), pd.DataFrame(TYPES).set_index("type"), pl.DataFrame(TYPES)]
)
def test_a_catalogue_is_a_frame(types):
    pods = pd.DataFrame({"pod": list("abcdefghij"), "cpu": [3] * 10})
    mix = fewtypes.size(pods, catalogue=types)
    assert (mix.status, mix.mix, mix.price) == ("optimal", {"small": 5, "big": 1}, 8.5)
    assert fewtypes.verify(pods, mix, catalogue=types).certified_bound == 8.5
    with pytest.raises(ValueError, match=r"catalogue's data frame as CSV, line 3.*its price"):
        fewtypes.size(pods, catalogue=pd.DataFrame({**TYPES, "price": [1, None]}))


def test_speeds_and_limits_for_each_job():
    assert fewtypes.solve([9, 4, 4], speeds=[1, 2]).objective == 6.5
    speeds, machines = pd.Series({"slow": 1, "fast": 2}), {"slow": 1, "fast": 1}
    limits = {"slow.memory": 1, "memory": 5}
    names = WITHIN["dimension_names"]
    answer = fewtypes.solve(
        SERVICES, machines, speeds=speeds, each_fits=limits, dimension_names=names
    )
    assert (answer.objective, answer.note) == (8.5, None)


def test_a_cluster_is_replanned_after_a_failure():
    jobs = pd.DataFrame(
        {
            "time": [4, 3, 2, 2, 1],
            "on": ["ash", None, None, None, None],
            "set": [None, None, 7, 7, None],
        },
        index=list("abcde"),
    )
    hosts = pd.DataFrame({"host": ["ash", "=elm", "oak"], "busy": [1, 0, 0]})
    ties = {"pin": "on", "together": "set"}
    first = fewtypes.solve(jobs, hosts=hosts, eps=0, **ties)
    plan = pd.DataFrame(first.rows()).set_index("job")
    assert (first.objective, first.moved, first.instance.jobs) == (5, None, 5)
    assert (plan["host"]["a"], plan["start"]["a"], plan["host"]["c"]) == (
        "ash",
        1,
        plan["host"]["d"],
    )
    assert set(plan["host"]) == set(hosts["host"])
    for previous in (first, plan):
        assert fewtypes.solve(jobs, hosts=hosts, previous=previous, **ties).moved == 0
        second = fewtypes.solve(jobs, hosts=hosts[:2], previous=previous, **ties)
        assert (second.objective, {move["from"] for move in second.moves} >= {"oak"}) == (7, True)
        assert 0 < second.moved_at_least <= second.moved
        assert (
            fewtypes.verify(jobs, second, hosts=hosts[:2], previous=previous, **ties).objective == 7
        )
    assert pickle.loads(pickle.dumps(first)).rows() == first.rows()
    assert fewtypes.size(jobs[["time", "set"]], together="set", deadline=4).machines == 3
