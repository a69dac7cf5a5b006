"""The same answers as the command line, from every kind of input.

The tests run on an installed wheel; FEWTYPES names the command to compare it with.
"""

import csv
import json
import os
import pickle
import random
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fewtypes

MACHINES = {"cpu": 3, "gpu": 2}
COMPARED = ["status", "objective", "lower_bound", "assignment", "certificate", "norm", "eps"]


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the command line in a scratch folder, which is also the current one."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return subprocess.check_output([os.environ["FEWTYPES"], *arguments], text=True)

    return run


def drawn(seed, dimensions):
    """Costs with two decimals, a fifth of them barred on the GPU."""
    draw = random.Random(seed)

    def cost():
        return [draw.randint(1, 9999) / 100 for _ in range(dimensions)]

    return [[cost(), cost() if draw.random() < 0.8 else None] for _ in range(14)]


def as_json(costs):
    types = [{"name": name, "machines": count} for name, count in MACHINES.items()]
    return {"types": types, "jobs": [{"cost": cost} for cost in costs]}


def as_array(costs, barred=np.nan):
    return np.array([[cost or [barred] * len(job[0]) for cost in job] for job in costs])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("dimensions", "options"),
    [
        (1, {}),
        (2, {"eps": 0, "seed": 3}),
        (2, {"algorithm": "ptas", "eps": 0.2}),
        (3, {"algorithm": "lpt"}),
        (1, {"norm": 2}),
        (1, {"algorithm": "cbc", "eps": 0.05}),
        (2, {"capacity": "0=300,gpu.1=70,1=110"}),
    ],
)
def test_solve_gives_the_commands_answer(command, seed, dimensions, options):
    costs = drawn(seed, dimensions)
    Path("jobs.json").write_text(json.dumps(as_json(costs)))
    flags = [f"--{name}={value}" for name, value in options.items()]
    expected = json.loads(command("solve", "jobs.json", "--format=json", *flags))
    answer = fewtypes.solve(as_array(costs) if seed % 2 else costs, MACHINES, **options)
    assert [getattr(answer, key) for key in COMPARED] == [expected[key] for key in COMPARED]
    assert fewtypes.verify(answer.instance, answer).objective == expected["objective"]


def test_every_holder_of_costs_gives_the_same_instance(tmp_path):
    costs = drawn(0, 2)
    (tmp_path / "jobs.json").write_text(json.dumps(as_json(costs)))
    array = as_array(costs)
    columns = pd.MultiIndex.from_product([MACHINES, ["a", "b"]])
    for holder in [
        costs,
        (tuple(job) for job in costs),
        [[cost and [Decimal(str(x)) for x in cost] for cost in job] for job in costs],
        array,
        array.astype("float32"),
        list(array.astype("float32")),
        array.astype(">f8"),
        array.astype(object),
        np.asfortranarray(as_array(costs, np.inf)),
        np.ma.masked_equal(as_array(costs, -1), -1),
        pd.DataFrame(array.reshape(-1, 4), columns=columns),
        as_json(costs),
        tmp_path / "jobs.json",
        pickle.loads(pickle.dumps(fewtypes.read(costs, MACHINES))),
    ]:
        assert fewtypes.read(holder, MACHINES).costs == costs, holder


@pytest.mark.parametrize("dtype", ["uint8", "int32", "uint64", "float16", "timedelta64[s]"])
def test_arrays_of_whole_numbers(dtype):
    assert fewtypes.read(np.array([3, 200], dtype=dtype), 2).costs == [[[3]], [[200]]]


@pytest.mark.filterwarnings("ignore::fewtypes.ReadWarning")
def test_data_frames_are_read_as_tables():
    wide = pd.DataFrame({"job": ["a", "b"], "cpu": [750, 40], "gpu": [1.5, None]})
    indexed = wide.set_index("job")
    for frame in [
        wide,
        wide.set_axis([7, 3]),
        wide.reset_index(),
        wide.convert_dtypes(),
        wide.melt("job"),
        wide.melt("job").set_index(["job", "variable"]),
        indexed,
        indexed.apply(pd.to_timedelta, unit="s"),
    ]:
        instance = fewtypes.read(frame, MACHINES)
        assert (instance.costs, instance.job_names) == ([[[750], [1.5]], [[40], None]], ["a", "b"])
    assert fewtypes.read(pd.DataFrame(indexed.to_numpy()), MACHINES).costs == instance.costs
    assert fewtypes.read(wide["cpu"], 2).costs == [[[750]], [[40]]]


def test_a_guess_is_a_warning_at_the_callers_line():
    frame = pd.DataFrame({"job": ["a", "b", "Total"], "cpu": [1, 4, 5], "gpu": [2, 7, 9]})
    with pytest.warns(fewtypes.ReadWarning, match="Total") as caught:
        assert len(fewtypes.solve(frame, MACHINES).assignment) == 2
    assert caught[0].filename == __file__


def test_rows_are_the_commands_csv_with_the_users_names(command):
    answer = fewtypes.solve([[1.5, 9], [9, 2]], MACHINES, job_names=["=a,\nb", "<b>"])
    Path("jobs.json").write_text(answer.instance.to_json())
    expected = csv.DictReader(command("solve", "jobs.json", "--format=csv").splitlines(True))
    rows = pickle.loads(pickle.dumps(answer)).rows()
    assert [row.pop("job") for row in rows] == ["=a,\nb", "<b>"]
    assert [list(map(str, row.values())) for row in rows] == [[*e.values()][1:] for e in expected]
    assert "&lt;b&gt;" in answer._repr_html_()
    assert "<b>" not in answer._repr_html_()


def test_generate_gives_the_commands_instance(command):
    flags = "uniform --jobs 30 --machines cpu=3,gpu=2 --dimensions 2 --seed 5 --set barred=0.2"
    instance = fewtypes.generate("uniform", 30, MACHINES, dimensions=2, seed=5, barred=0.2)
    assert instance.to_json() == command("generate", *flags.split())


@pytest.mark.parametrize("deadline", [1, 130, 200.5, None])
def test_size_gives_the_commands_answer(command, deadline):
    costs = drawn(1, 1)
    Path("jobs.json").write_text(json.dumps(as_json(costs)))
    flags = ["--vary=gpu", "--eps=0", "--format=json"] + [f"--deadline={deadline}"] * bool(deadline)
    expected = json.loads(command("size", "jobs.json", *flags))
    for found in [
        fewtypes.size(costs, {"cpu": 3}, vary="gpu", deadline=deadline, eps=0),
        fewtypes.size(fewtypes.read("jobs.json"), vary="gpu", deadline=deadline, eps=0),
    ]:
        if deadline is None:
            assert found.rows() == expected["curve"]
            continue
        keys = ["status", "machines", "at_least", "reason", "deadline"]
        assert [getattr(found, key) for key in keys] == [expected[key] for key in keys]
        if found.solution:
            machines = {"cpu": 3, "gpu": found.machines}
            assert fewtypes.verify(costs, found.solution, machines).objective <= deadline


def test_a_capacity_is_a_deadline_of_one():
    items = fewtypes.read([[[6, 1]], [[5, 1]], [[1, 7]]], 1, capacity={0: 10, 1: 8})
    assert fewtypes.size(items).machines == 2
    assert fewtypes.size([6, 5, 4], capacity=10).machines == 2


def test_the_examples_in_the_docs_run(command):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})

    Path("mine.py").write_text(re.search(r'title="mine.py"\n(.*?)```', page, re.DOTALL)[1])
    Path("anytime.py").write_text(
        "import fewtypes\n"
        "def improve(instance):\n"
        "    yield [[0, 0]] * instance.jobs\n"
        "    yield fewtypes.solve(instance)\n"
        "fewtypes.serve(improve)\n"
    )
    Path("jobs.json").write_text(fewtypes.read([3, 3, 2, 2, 2], 2).to_json())
    Path("sweep.toml").write_text(
        "[[instances]]\nfiles = 'jobs.json'\n"
        "[[algorithms]]\nname = 'mine'\n"
        f"command = ['{sys.executable}', 'mine.py', '{{instance}}']\n"
        f"[[algorithms]]\nname = 'anytime'\ncommand = ['{sys.executable}', 'anytime.py']\n"
    )
    command("sweep", "--out", "out")
    assert list(pd.read_csv("out/runs.csv")["objective"]) == [7, 6]


def test_a_scheme_explains_its_schedule(tmp_path):
    path = tmp_path / "account.json"
    costs = [[6, 6], [6, 2], [1, 6], [4, 6], [6, 2]]
    machines = {"cpu": 1, "gpu": 1}
    answer = fewtypes.solve(
        costs, machines=machines, algorithm="ptas-enum", delta=0.5, explain=path
    )
    account = json.loads(path.read_text())
    assert account["assignment"] == answer.assignment
    assert {"merge", "close-machine"} <= {step["kind"] for step in account["steps"]}
