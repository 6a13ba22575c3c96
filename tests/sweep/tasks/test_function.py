"""What a function may return."""

import numpy as np
import pytest

import sweep
from tests.sweep.helpers import LOCAL, rows, write


def test_nested_values_texts_and_taken_names_are_all_kept(command):
    def train(x):
        val = {"loss": x, "epochs": [1, np.int64(2)], "none": None}
        return {"val": val, "solver": "=sag", "error": 0.25, "seconds": 7, "evaluations": 9}

    (row,) = sweep.run({"function": train, "function.x": 3}, *LOCAL).to_pylist()
    assert (row["status"], row["error"], row["evaluations"]) == ("finished", None, 1)
    assert (row["val.loss"], row["fitness"], row["val.epochs"]) == (3, -3, "[1, 2]")
    assert [row[f"returned.{name}"] for name in ("error", "seconds", "evaluations")] == [0.25, 7, 9]
    assert row["solver"] == "=sag"
    command("export", "default", "--output", "all.csv")
    assert rows("all.csv")[0]["solver"] == "'=sag"


def test_a_text_in_place_of_a_number_leaves_the_other_trials_their_numbers(command):
    def train(x):
        return [{"loss": 0.5}, {"loss": "diverged"}, "gave up"][x]

    table = sweep.run({"function": train, "function.x": [0, 1, 2]}, *LOCAL)
    assert table["status"].to_pylist() == ["finished"] * 3
    assert table["loss"].to_pylist() == [0.5, None, None]
    assert table["text.loss"].to_pylist() == [None, "diverged", None]
    assert table["text"].to_pylist() == [None, None, "gave up"]
    assert command("status", "default", "--json").json()["best"]["setting"] == "x=0"


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "must return a number, a text or a dict, and not None"),
        ({}, "without any value"),
        ({"loss": float("nan")}, "a loss of nan"),
        ({"loss": 1, "model": range(3)}, "'model' is a range, which cannot be stored"),
        ({"a.b": 1, "a": {"b": 2}}, "two values under the name 'a.b'"),
        (dict.fromkeys(range(1001), 1), "over 1,000 values"),
    ],
)
def test_what_cannot_be_stored_fails_its_trial(returned, message):
    assert message in sweep.run({"function": lambda: returned}, *LOCAL)["error"][0].as_py()


def test_a_function_that_logs_its_result_need_not_return_it():
    def train(x):
        sweep.current_trial().log(0, loss=abs(x - 2))

    race = [{"function": train, "function.x": [1, 2, 4]}, "replicates=3", "tune.confirm=2"]
    assert sweep.tune(*race, "metric=loss", *LOCAL).best == {"function.x": 2}


def test_a_parameter_named_digest_is_not_taken_for_the_version_of_the_code():
    def check(digest="crc"):
        return len(digest)

    for given in ({"function.digest": ["md5", "sha256"]}, "function.digest=md5,sha256"):
        table = sweep.run({"function": check}, given, *LOCAL)
        assert table["function.digest_"].to_pylist() == ["md5", "sha256"]
        assert table["fitness"].to_pylist() == [3, 6]
    with pytest.raises(sweep.InputError, match="digest=1: a key of that name"):
        sweep.run("program=echo {digest}", "program.digest=1", *LOCAL)


def test_a_default_that_cannot_be_copied_is_left_to_the_function():
    write("locked.py", "from threading import Lock\ndef f(held=[Lock()]):\n    return len(held)\n")
    assert sweep.run("function=locked.f", *LOCAL)["fitness"].to_pylist() == [1]


def test_keywords_lack_an_inactive_key():
    def train(**keywords):
        return {"got": " ".join(sorted(keywords)), "loss": 1}

    grid = {"function": train, "function.a": [1, 2], "function.b": 5, "conditions": {"b": "a > 1"}}
    assert sweep.run(grid, *LOCAL)["got"].to_pylist() == ["a", "a b"]


def test_status_names_a_tunings_winner_and_leaves_out_its_test_instances(command):
    def solve(instance, seed, x):
        return {"cost": instance * (1 + (x - 0.3) ** 2 + seed % 97 / 500)}

    write("train.txt", "10\n20\n30\n")
    write("test.txt", "9000\n")
    space = {"function": solve, "function.x": "interval(0,1)", "instances": "train.txt"}
    tuned = sweep.tune(space, "tune.test_instances=test.txt", "tune.budget=50", *LOCAL)
    best = command("status", "default", "--json").json()["best"]
    assert best["setting"] == f"x={tuned.best['function.x']}"
    assert 10 < best["mean"] < 40
