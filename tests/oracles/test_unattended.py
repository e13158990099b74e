import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from orchestrator.oracles import command
from tests.commands import PROGRAM

RUN = ("run", "graph.csv", "--name", "c", "--p", "0.5", "--eps", "0")


def lab(fault):
    return shlex.join([sys.executable, str(Path(__file__).with_name("lab.py")), fault])


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lab_is_gone():
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(alive(int(pid)) for pid in Path("pids").read_text().split())


@pytest.mark.parametrize("given", [[], ["--simulate", "--truth", "graph.csv"]])
def test_run_without_exactly_one_oracle_explains_the_three(cli, given):
    message = cli(*RUN, *given, status=2).stderr
    assert all(flag in message for flag in ("--simulate", "--truth", "--oracle"))
    assert not Path("campaigns.db").exists()


def test_a_truth_file_answers_only_what_is_asked(cli):
    Path("truth.csv").write_text("source,target,result\na,b,1\nb,c,1\nc,d,1\nd,e,0\ne,f,1\n")
    status = cli.json(*RUN, "--truth", "truth.csv")
    assert (status["value"], status["queries"], status["simulated"]) == (3, 3, False)


@pytest.mark.parametrize(("rows", "cause"), [("a,b,1", "lacks 4"), ("a,b,1\nb,a,0", "line 3")])
def test_a_faulty_truth_file_starts_nothing(cli, rows, cause):
    Path("truth.csv").write_text(f"source,target,result\n{rows}\n")
    assert cause in cli(*RUN, "--truth", "truth.csv", status=2).stderr
    assert not Path("campaigns.db").exists()


def test_an_oracle_is_started_without_a_shell(cli):
    assert "not a program" in cli(*RUN, "--oracle", "X=1 cat", status=2).stderr
    assert cli.json(*RUN, "--oracle", lab("none") + " ; touch shell")["value"] == 3
    assert not Path("shell").exists()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("stops", "left queries open"),
        ("fails", "exit status 3"),
        ("dies", "signal 9"),
        ("floods", "printed more than"),
        ("rubbish", "line 3"),
        ("oversteps", "was not asked"),
    ],
)
def test_a_failing_oracle_keeps_its_answers_and_is_not_asked_them_again(cli, fault, cause):
    assert cause in cli(*RUN, "--oracle", lab(fault), status=1).stderr
    assert cli.json("status", "c").items() >= {"value": 1, "pending": 2}.items()
    assert cli.json("resume", "c", "--oracle", lab("none"))["value"] == 3
    assert Path("asked.log").read_text().split() == ["ab", "cd", "ef", "cd", "ef"]


def test_a_hanging_oracle_is_stopped_with_its_children(cli):
    failed = cli(*RUN, "--oracle", lab("hangs"), "--oracle-timeout", "3", status=1)
    assert "--oracle-timeout" in failed.stderr
    assert cli.json("status", "c")["value"] == 1
    wait_until(lab_is_gone)


def test_a_slow_oracle_has_its_answers_recorded_while_it_runs(cli, monkeypatch):
    monkeypatch.setattr(command, "RECORD_EVERY_SECONDS", 0.05)
    Path("patient.py").write_text(
        "import time, orchestrator\n"
        "print('source,target,result\\na,b,pass', flush=True)\n"
        "campaign = orchestrator.Campaign.open(orchestrator.open_store(), 'c')\n"
        "while not campaign.status()['value']: time.sleep(0.05)\n"
        "print('c,d,pass\\ne,f,pass')\n"
    )
    oracle = shlex.join([sys.executable, "patient.py"])
    assert cli.json(*RUN, "--oracle", oracle, "--oracle-timeout", "60")["value"] == 3


def test_ctrl_c_ends_cleanly_and_keeps_the_answers(cli):
    words = [*PROGRAM, *RUN, "--oracle", lab("hangs")]
    with subprocess.Popen(
        words,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job's is off
    ) as running:
        wait_until(Path("pids").exists)
        running.send_signal(signal.SIGINT)
        assert running.communicate(timeout=60)[1].startswith("Interrupted.")
    assert running.returncode == 130
    assert cli.json("status", "c")["value"] == 1
    wait_until(lab_is_gone)


def test_simulated_and_real_results_never_mix(waiting):
    assert "real queries" in waiting("resume", "c", "--simulate", status=2).stderr
    waiting("start", "trial", "graph.csv", "--p", "1")
    assert waiting.json("resume", "trial", "--simulate")["simulated"] is True
    assert "simulated" in waiting("record", "trial", "a", "b", "pass", status=2).stderr
    waiting("resume", "trial", "--oracle", lab("none"), status=2)
    assert not Path("asked.log").exists()
    Path("known.csv").write_text("source,target,result\nx,y,pass\n")
    assert "simulated" in waiting("add", "trial", "known.csv", status=2).stderr
    assert waiting.json("status", "c")["simulated"] is False


def test_runs_without_a_name_get_one_each(cli):
    names = [cli.json("run", "graph.csv", "--p", "1", "--simulate")["name"] for _ in range(3)]
    assert names == ["graph", "graph-2", "graph-3"]
    cli("run", "graph.csv", "--p", "1", "--simulate", "--name", "graph", status=2)


def test_the_advice_after_a_failure_resumes_with_the_same_reading(cli):
    failed = cli(*RUN, "--oracle", lab("fails"), "--word", "fine=pass", "--ignore", "x y", status=1)
    _, *words = shlex.split(failed.stderr.splitlines()[-1].removeprefix("To go on: "))
    reading = ["--word", "fine=pass", "--ignore", "x y"]
    assert words == ["resume", "c", "--oracle", lab("fails"), *reading]
