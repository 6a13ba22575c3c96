"""Programs and instances, through the commands that users type."""

import os
import re
import shlex
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import psutil
import pytest

import sweep
from sweep.config.scheduler import schedule_campaign
from sweep.execution import processes
from sweep.support.errors import InputError
from sweep.usercode.parcels import Parcel
from tests.sweep.helpers import LOCAL, write
from tests.test_docs import ROOT, blocks

ODD = ["a b", "it's", '"q"', "$(touch hacked)", "{x}", "-n", "a,b;*"]


def script(body, name="solve"):
    Path(write(name, f"#!/bin/sh\n{body}\n")).chmod(0o755)


def run(*words):
    return sweep.run(*words, *LOCAL).to_pylist()


def kept(row, name="stdout.txt"):
    return Path("sweeps/default/artifacts", row["trial"], name).read_bytes()


def ids(*words):
    return [trial.id for trial in schedule_campaign(words).trials]


def test_no_shell_reads_a_value_or_a_name():
    script('cat "$1" > got; printf %s "$2" >> got; echo $#')
    for number, name in enumerate(ODD):
        write(f"set/{name}", f"{number}:")
    rows = run("program=./solve {instance} {x} 'a, b'", {"program.x": ODD[2:5]}, "instances=set")
    assert len(rows) == 21 and not list(Path().rglob("hacked"))
    for row in rows:
        expected = f"{ODD.index(row['program.instance'])}:{row['program.x']}"
        assert (kept(row, "got").decode(), row["fitness"]) == (expected, 3)


@pytest.mark.parametrize(
    ("command", "line"),
    [
        ("echo -v --a {a} --b {b}", "echo -v --b 2"),
        ("echo -v --a={a} -b{b}", "echo -v -b2"),
        ("echo -v [{a}] [--range {a} {b}] [x {b}]", "echo -v x 2"),
        ("echo {a} [{b},{b}] {{b}} '{print $1}'", "echo '[2,2]' '{b}' '{print $1}'"),
    ],
)
def test_a_null_parameter_is_left_out_with_its_switch(command, line):
    (trial,) = schedule_campaign([f"program={command}", "program.a=null", "program.b=2"]).trials
    assert trial.cell.task.command_line() == line


def test_an_inactive_parameter_is_left_out():
    script("echo $#")
    words = ["program=./solve {kind} --rate {rate}", "program.kind=a,b", "program.rate=1,2"]
    rows = run(*words, {"conditions": {"program.rate": "kind == 'a'"}})
    assert [row["fitness"] for row in rows] == [3, 3, 1]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["program=echo {a}"], "needs program.a"),
        (["program=echo {alpha}", "program.alpha=1", "program.alfa=1"], "no placeholder"),
        (["program=echo 1", "instances=solve.sh"], "Add {instance}"),
        (["program=echo 'a"], "quote is not closed"),
        (["program=echo 1 | wc"], "no shell reads"),
        (["program=solve.sh"], "Write ./solve.sh"),
        (["program=./solve.sh"], "not executable"),
        (["program=./absent"], "no file absent"),
        (["program=echo 1", "parse.x=(a"], "no regular expression"),
        (["program=echo 1", "parse.x=a"], "one pair of brackets"),
        (["program=echo 1", "exit_codes=ten"], "whole numbers"),
        (["program=echo 1", "timeout_penalty=2"], "needs executor.time_limit"),
        (["program=sh -c 'echo {a}'", "program.a='x;y'"], "as code"),
        (["program=cat {instance}", "instances=absent"], "no such folder"),
        (["program=cat {instance}", "instances=*.cnf"], "no instance"),
        (["program=cat {instance}", "instances=list.txt"], "line 2: there is no file 'gone'"),
        (["instances=list.txt"], "only a function"),
    ],
)
def test_bad_input_is_refused(words, message):
    write("solve.sh", "")
    write("list.txt", "solve.sh\ngone\n")
    with pytest.raises(InputError, match=re.escape(message)):
        schedule_campaign(words)


def test_a_failure_shows_the_command_the_status_and_the_end_of_the_output(command):
    script('echo "cost 1"; echo "cost 2"; echo "out of luck" >&2; exit $1')
    words = ["program=./solve {code}", "program.code=10,20", r"parse.cost=cost (\d+)"]
    shown = command("run", *words, *LOCAL).err
    assert all(part in shown for part in ("/solve 10", "status 10", "out of luck", "exit_codes"))
    assert [row["cost"] for row in run(*words, "exit_codes=10,20")] == [2, 2]
    for row in run(*words, "exit_codes=10,20", r"parse.gap=gap (\d+)"):
        assert "nothing in its output matches parse.gap" in row["error"]


def test_huge_and_undecodable_output():
    noise = r"head -c 2000000 /dev/zero | tr '\0' '\377'"
    script(f"""{noise}; echo "cost 7"; {noise}; echo; echo '{{"loss": 3, "by": "x"}}'""")
    (row,) = run("program=./solve", r"parse.cost=cost (\d+)")
    assert row["cost"] == 7 and len(kept(row)) < 1_000_100 and kept(row).endswith(b'"x"}\n')
    assert run("program=./solve")[0]["loss"] == 3


def test_it_is_measured_with_its_children_and_without_us():
    # Memory is sampled, so each child holds its own until both have held theirs for a while.
    write(
        "big.py",
        "import os, time\nx = b'x' * 60_000_000\nwhile time.process_time() < 0.2: pass\n"
        "os.mkdir(f'full{os.getpid()}')\n"
        "while sum(name.startswith('full') for name in os.listdir()) < 2: time.sleep(0.01)\n"
        "time.sleep(0.6)",
    )
    script(f'{sys.executable} -S "$1" & {sys.executable} -S "$1"; sleep 0; wait; echo 1')
    (large,), (small,) = run("program=./solve big.py"), run("program=echo 1")
    assert large["cpu_seconds"] >= 0.39 and large["peak_memory_mb"] > 120
    assert small["cpu_seconds"] < 0.1 and small["peak_memory_mb"] < 20


def test_what_it_leaves_running_ends_without_a_scan_of_all_processes(monkeypatch):
    script("sleep 100 & echo $!")
    # A scan may find others, such as the service of an earlier test's pool.
    found, is_alive = [], processes._is_alive
    monkeypatch.setattr(processes, "_is_alive", lambda one: found.append(one.pid) or is_alive(one))
    left = int(run("program=./solve")[0]["fitness"])
    assert left not in found and not psutil.pid_exists(left)


@pytest.mark.parametrize(
    ("metric", "column"), [("cpu_seconds",) * 2, ("seconds", "returned.seconds")]
)
def test_a_late_run_costs_ten_times_the_limit(metric, column):
    words = ["program=sleep {s}", "program.s=100", f"metric={metric}"]
    (row,) = run(*words, "executor.time_limit=0.1")
    assert (row["status"], row[column], row["timed_out"]) == ("finished", 1, 1)
    # A winner's file names the metric by its column.
    assert ids(*words, f"metric={column}", "executor.time_limit=0.1") == [row["trial"]]
    assert ids(*words, "executor.time_limit=0.2") != [row["trial"]]


def test_under_another_metric_a_late_run_fails_and_the_limit_is_not_in_the_id():
    (row,) = run("program=sleep 100", "executor.time_limit=0.1")
    assert "passed executor.time_limit" in row["error"]
    assert ids("program=sleep 100") == [row["trial"]]


def test_every_file_that_it_names_is_in_the_id():
    files = {"s.py": "import near", "near.py": "", "a.ini": "", "b.ini": "", "in.dat": "4"}
    files["sets/3.ini"] = ""
    words = ["program=cat s.py --with=a.ini {more} sets/{n}.ini < in.dat"]
    words += ["program.more=b.ini", "program.n=3"]
    for name, text in files.items():
        write(name, text)
    seen = set(ids(*words))
    for name, text in files.items():
        write(name, text + "\n")
        seen.update(ids(*words))
    assert len(seen) == 7
    assert run("program=cat sets/{n}.ini - < in.dat", "program.n=3")[0]["fitness"] == 4


@pytest.mark.parametrize("task", ["program=cat {instance}", "function=reader.read"])
def test_editing_an_instance_reruns_only_its_trials(task):
    write("reader.py", "def read(instance):\n    return float(open(instance).read())")
    for name, text in {"a": "1", "deep/b": "2", ".DS_Store": ""}.items():
        write(f"set/{name}", text)
    first = run(task, "instances=set")
    write("set/a", "30")
    second = run(task, "instances=set")
    assert second[0]["fitness"] == 30 and second[1] == first[1]
    assert run(task, "instances=set", f"{task.partition('=')[0]}.instance=a") == second[:1]
    stored = {row["fitness"]: row["superseded"] for row in sweep.load("default").to_pylist()}
    assert stored == {1: True, 2: False, 30: False}
    shutil.move("set", "moved")
    assert ids(task, "instances=moved/**") == [row["trial"] for row in second]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_lists_as_people_save_them(encoding):
    for number, name in enumerate(["a 1.cnf", "b.cnf", "c.cnf"]):
        write(f"data/set/{name}", str(number))
    lines = ["# easy", '"set/a 1.cnf"', "", " set\\b.cnf  # hard", "data/set/c.cnf", "./set/b.cnf"]
    write("data/train.txt", "\r\n".join(lines), encoding)
    write("names.txt", "7\n8\n", encoding)
    for command, source, expected in [("cat", "data/train", [0, 1, 2]), ("echo", "names", [7, 8])]:
        rows = run(f"program={command} {{instance}}", f"instances={source}.txt")
        assert [row["fitness"] for row in rows] == expected


def check_recipe(command, *executor):
    shutil.copytree(ROOT / "examples/program", "examples/program")
    grid, tuning, _ = "".join(blocks("programs.md", "sh")).replace("\\\n", "").splitlines()
    for line in (grid, tuning):
        ended = command(*shlex.split(line)[1:], *executor)
        assert ended.status == 0, ended.err
    Path("elsewhere").mkdir()
    with chdir("elsewhere"):
        again = sweep.run("../sweeps/tuned/winner.yaml", *LOCAL).to_pylist()
    assert [row["profit"] > 100 for row in again] == [True] * 3
    assert {row["cell"] for row in again} < set(sweep.load("tuned")["cell"].to_pylist())


def check_delivery(monkeypatch, *executor):
    """For Ray's workers, whose current folder is another, these paths lead to no file."""
    script(f'echo "{{\\"x\\": $(cat "$1"), \\"at\\": \\"$0 $1\\"}}" # {Path.cwd()}')
    write("set/a", "1")
    write("set/b", str(os.getpid()))
    reads, read = [], Parcel.read
    monkeypatch.setattr(Parcel, "read", lambda self: reads.append(self.name) or read(self))
    words = ["program_path=/proc/self/cwd", "instances=/proc/self/cwd/set", "replicates=4"]
    rows = sweep.run("program=./solve {instance}", *words, *executor).to_pylist()
    assert [row["x"] for row in rows] == [1] * 4 + [os.getpid()] * 4
    for copy in {Path(path).parent for row in rows for path in row["at"].split()}:
        assert "stocksweep-files" in copy.parent.name
        shutil.rmtree(copy)
    assert sorted(reads) == ["a", "b", "solve"]
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    shutil.copy("solve", "cat")
    for name, message in [("solve", "has no program solve"), ("cat", "another version of cat")]:
        with pytest.raises(InputError, match=message):
            sweep.run(f"program={name}", *executor)


def test_logs_shows_what_a_program_printed(command):
    script("echo careful >&2; printf 7")
    run("program=./solve")
    assert command("logs", "default").out.endswith("finished)\n7\ncareful\n")
