"""feint watch."""

import json
import random
import subprocess

from harness import SCENARIOS, program
from harness.programs import PATIENCE

INTEGRATOR = SCENARIOS / "double-integrator.yaml"
QUICK = ["--method", "riccati", "--seed", "1"]


def rows(label, force=None):
    rng = random.Random(label)
    position, velocity = 1, 0
    for step in range(10):
        action = rng.gauss(-velocity / 2, 1) if force is None else force
        yield f"{label},{0.2 * step + 5:.2f},{position:.3f},{velocity:.3f},{action:.3f}\n"
        position, velocity = position + 0.2 * velocity, velocity + 0.2 * action


HEADER = "episode,time,position,velocity,force\n"
BOTH = HEADER + "".join(a + b for a, b in zip(rows("good"), rows("wild", 4), strict=True))


def test_it_follows_a_file_that_grows_and_is_replaced(background, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(HEADER + "".join(rows("good")))
    watch = background(program("feint"), "watch", INTEGRATOR, log, *QUICK, stdout=subprocess.PIPE)
    with log.open("a") as file:
        file.writelines(rows("wild", 4))
    assert b"episode 'wild' is flagged" in watch.stdout.readline()
    (tmp_path / "new.csv").write_text(HEADER + "".join(rows("next", -5)))
    (tmp_path / "new.csv").replace(log)
    assert b"episode 'next' is flagged" in watch.stdout.readline()


def test_it_reads_standard_input_and_drops_a_bad_row():
    done = subprocess.run(
        [program("feint"), "watch", INTEGRATOR, "-", *QUICK],
        input=BOTH + "good,7,oops,0,0",
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=True,
    )
    assert done.stdout.splitlines()[1].startswith("1 of 2 robots flagged")
    assert "standard input:22: position" in done.stderr


def test_a_server_gives_the_same_verdicts_and_counts_them(cli, start_server, tmp_path):
    server = start_server()
    log = tmp_path / "log.csv"
    log.write_text(BOTH)
    flags = [log, "--once", "--json", *QUICK]
    remote = cli("watch", "double-integrator", *flags, "--server", server.address).stdout
    assert remote == cli("watch", INTEGRATOR, *flags).stdout
    wild, good = map(json.loads, remote.splitlines())
    assert wild["flagged"] and not good["flagged"] and good["steps"] == 10
    assert server.metrics()("feint_watch_flags_total", scenario="double-integrator") == 1
    assert server.metrics()("feint_watched_steps_total", scenario="double-integrator") == 20


def test_a_wrong_header_or_flag_ends_it(cli, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(BOTH.replace("position,velocity", "place,speed"))
    assert "'position' is missing" in cli("watch", INTEGRATOR, log, status=2).stderr
    log.write_text(BOTH)
    assert "'x' is not a state" in cli("watch", INTEGRATOR, log, "--noise", "x=1", status=2).stderr
