"""Interrupts, callbacks, time limits and threads."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import fewtypes

# No algorithm proves this optimum in any time that a test would wait.
HARD = 'fewtypes.generate("cpu-gpu", 1000, 100, types=3, dimensions=2)'
PATIENCE = 60


@pytest.fixture(scope="module")
def hard():
    return eval(HARD)


@pytest.mark.parametrize(
    "call",
    [
        "solve(hard, eps=0, time_limit=None)",
        "solve(hard, algorithm='cbc', time_limit=None)",
        "size(hard, vary='gpu', eps=0, time_limit=None)",
    ],
)
def test_ctrl_c_raises_and_the_interpreter_lives_on(call):
    script = f"""
import fewtypes, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
hard = {HARD}
threading.Timer(0.3, print, ["running"], {{"flush": True}}).start()
try:
    fewtypes.{call}
except KeyboardInterrupt:
    print(fewtypes.solve([3, 3, 2, 2, 2], 2).objective)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        try:
            # Only a thread that has got the GIL can print this.
            assert child.stdout.readline() == b"running\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=PATIENCE)[0] == b"6\n"
            assert child.returncode == 0
        finally:
            child.kill()


def test_a_search_left_behind_blocks_neither_a_forked_child_nor_a_time_limit():
    script = f"""
import fewtypes, multiprocessing, os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)

def small(time_limit):
    return fewtypes.solve([3, 3, 2, 2, 2], 2, algorithm="cbc", time_limit=time_limit).status

def interrupt_once_cbc_is_busy():
    while small(0.2) == "optimal":
        pass
    os.kill(os.getpid(), signal.SIGINT)

threading.Thread(target=interrupt_once_cbc_is_busy).start()
try:
    fewtypes.solve({HARD}, algorithm="cbc", time_limit=None)
except KeyboardInterrupt:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.apply(small, [{PATIENCE / 2}]), small(0.1))
"""
    done = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, timeout=PATIENCE)
    assert (done.returncode, done.stdout) == (0, b"optimal time-limit\n")


def test_the_module_never_calls_the_real_signal():
    def symbols(kind):
        listed = subprocess.check_output(["nm", "-D", kind, fewtypes._native.__file__], text=True)
        return [line.split()[-1].split("@")[0] for line in listed.splitlines()]

    assert "malloc" in symbols("--undefined-only")
    assert "signal" not in symbols("--undefined-only") + symbols("--defined-only")


def test_two_threads_solve_at_once(hard):
    both_running = threading.Barrier(2, timeout=PATIENCE)

    def solve(_):
        def meet(best):
            if best.assignment is None:
                return False
            if not met:
                met.append(both_running.wait())
            return True

        met = []
        return fewtypes.solve(hard, eps=0, time_limit=None, callback=meet)

    with ThreadPoolExecutor(2) as pool:
        for answer in pool.map(solve, range(2)):
            assert answer.status == "time-limit"
            assert fewtypes.verify(hard, answer).objective == answer.objective


@pytest.mark.parametrize("algorithm", ["auto", "cbc"])
def test_threads_do_not_change_answers(algorithm):
    def solve(seed):
        instance = fewtypes.generate("uniform", 8, 3, dimensions=2, seed=seed)
        return fewtypes.solve(instance, algorithm=algorithm, eps=0).objective

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(solve, range(8))) == list(map(solve, range(8)))


def test_an_exception_in_the_callback_stops_the_run_and_is_raised(hard):
    with pytest.raises(ZeroDivisionError):
        fewtypes.solve(hard, eps=0, time_limit=None, callback=lambda _: 1 / 0)


def test_the_time_limit_is_a_status(hard, capsys):
    answer = fewtypes.solve(hard, eps=0, time_limit=0.5, verbose=True)
    assert answer.status == "time-limit"
    assert "lower bound" in capsys.readouterr().err


def test_verify_gives_up_on_a_certificate_at_its_time_limit():
    instance = fewtypes.read([3, 3, 2, 2, 2], 2)
    answer = fewtypes.solve(instance)
    assert fewtypes.verify(instance, answer, time_limit=None).certified_bound == 6
    with pytest.raises(TimeoutError, match="not checked"):
        fewtypes.verify(instance, answer, time_limit=1e-9)
