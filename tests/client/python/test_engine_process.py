"""The engine as a guest in a process: the GIL, signals, threads, forks and the exit."""

import subprocess
import sys
import textwrap

import pytest
from harness import ROOT
from harness.programs import PATIENCE, environment

START = """
import os, signal, threading, time
processors = os.sched_getaffinity(0)
import feint
engine = feint.Engine("deploy/scenarios", threads=2)

def act(**options):
    return engine.compute_action("unicycle-paper", [0, 0, 0, 0], **{"samples": 50_000} | options)

def in_child(work):
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.write(writing, str(work()).encode())
        except feint.FeintError as error:
            os.write(writing, error.message.encode())
        raise SystemExit
    assert os.waitpid(child, 0)[1] == 0
    return os.read(reading, 1000).decode()
"""


def run(code, start=START, **env):
    result = subprocess.run(
        [sys.executable, "-W", "ignore::DeprecationWarning", "-c", start + textwrap.dedent(code)],
        cwd=ROOT,
        env=environment({"PYTHONPATH": "client/python/src:build/python", **env}),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert (result.returncode, result.stderr) == (0, "")


# The other thread can send the signal only if the call has let the GIL go.
@pytest.mark.parametrize(
    "endless",
    [
        "act(samples=10**9)",
        "engine.simulate('pendulum', episodes=10**6, steps=10**5)",
        "engine.simulate('pendulum', episodes=10**9, policy='reference')",
    ],
)
def test_ctrl_c_stops_a_call_and_the_engine_goes_on(endless):
    run(f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {endless}
            raise AssertionError("it ran to its end")
        except KeyboardInterrupt:
            assert act().samples == 50_000
    """)


def test_threads_share_an_engine():
    run("""
        from concurrent.futures import ThreadPoolExecutor
        values = ThreadPoolExecutor(6).map(lambda i: act(seed=i % 2).value, range(24))
        assert list(values) == [act(seed=0).value, act(seed=1).value] * 12
    """)


def test_a_forked_process_gets_the_same_answers_and_seeds_of_its_own():
    run("""
        act()
        assert in_child(lambda: act(seed=1).value) == str(act(seed=1).value)
        assert in_child(lambda: act().seed) != in_child(lambda: act().seed)
    """)


def test_a_fork_during_a_call_is_explained():
    run("""
        inside, leave = threading.Event(), threading.Event()
        def step(states, actions, t):
            inside.set()
            leave.wait()
            return states
        scenario = engine.get_scenario("coin-walk").scenario
        scenario.ClearField("dynamics")
        scenario.simulator.plugin = "step"
        other = feint.Engine(scenario, simulators={"step": step})
        thread = threading.Thread(target=other.compute_action, args=("coin-walk", [0]))
        thread.start()
        inside.wait()
        refusal = in_child(act)
        fresh = lambda: feint.Engine("deploy/scenarios").compute_action("coin-walk", [0])
        anew = in_child(lambda: fresh().samples)
        leave.set()
        assert "make a new Engine" in refusal and int(anew) > 0
    """)


def test_openmps_settings_neither_pin_the_process_nor_change():
    run(
        """
        act()
        assert os.sched_getaffinity(0) == processors and "GOMP_SPINCOUNT" not in os.environ
        """,
        OMP_PROC_BIND="true",
    )


# `linger` is released while Python exits, and gives the GIL to any thread that wants it. After
# that, the C library's exit pauses too, having destroyed the engine's static objects.
SLOW_EXIT = """
import ctypes, os, sys, threading, time, types
class Linger:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)
sys.modules["linger"] = types.ModuleType("linger")
sys.modules["linger"].linger = Linger()
libc = ctypes.CDLL(None)
libc.__cxa_atexit(libc.usleep, ctypes.c_void_p(200_000), None)
"""
DAEMONS = """
def simulated(step):
    scenario = engine.get_scenario("coin-walk").scenario
    scenario.ClearField("dynamics")
    scenario.simulator.plugin = "step"
    return feint.Engine(scenario, simulators={"step": step})

def sleep_in_step(states, actions, t):
    time.sleep(0.01)
    return states

def fail():
    try:
        act(samples=0, kl_weight=-1)
    except feint.FeintError:
        pass

def keep_doing(work):
    started = threading.Event()
    def loop():
        started.set()
        while True:
            work()
    threading.Thread(target=loop, daemon=True).start()
    started.wait()
    time.sleep(0.2)
"""


@pytest.mark.parametrize(
    "work",
    [
        "act(samples=100)",
        "act(samples=10**9)",
        "fail()",
        "engine.simulate('pendulum', episodes=10**6, steps=10**5)",
        "feint.Engine('deploy/scenarios')",
        "simulated(lambda states, *_: states).compute_action('coin-walk', [0], samples=10**6)",
        "simulated(sleep_in_step).compute_action('coin-walk', [0])",
        "simulated(lambda *_: threading.Event().wait()).compute_action('coin-walk', [0])",
        "feint.Client(os.environ['SERVER']).simulate('pendulum', steps=10**5, samples=10)",
    ],
)
def test_python_exits_cleanly_while_a_daemon_thread_calls(work, server):
    run(f"keep_doing(lambda: {work})", SLOW_EXIT + START + DAEMONS, SERVER=server.address)


def test_python_exits_cleanly_while_a_daemon_thread_loads_the_engine():
    code = """
        import nanobind_backend
        fill, inside = nanobind_backend.fill, threading.Event()
        def slow_fill(*arguments):
            inside.set()
            time.sleep(0.1)
            return fill(*arguments)
        nanobind_backend.fill = slow_fill
        threading.Thread(target=__import__, args=("feint_engine",), daemon=True).start()
        inside.wait()
    """
    run(code, SLOW_EXIT)


def test_a_handler_of_atexit_can_still_wait_for_a_daemon_thread():
    handler = """
import atexit
@atexit.register
def finish():
    go.set()
    thread.join()
    assert answers[0].samples == act().samples
"""
    code = """
        go, answers = threading.Event(), []
        thread = threading.Thread(target=lambda: go.wait() and answers.append(act()), daemon=True)
        thread.start()
    """
    run(code, handler + START)
