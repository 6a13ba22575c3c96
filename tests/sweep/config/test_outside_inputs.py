"""The files of a user's class, in trials' ids."""

from sweep.config.scheduler import schedule_campaign
from tests.sweep.helpers import write

CODE = """
import engine

class Base(engine.ProblemSettings):
    def build(self, streams): ...

class Target(Base):
    path: str = "target.txt"
    log_path: str = "not/yet/written.txt"

class Pair(Base):
    gain_path: str | None = None
    loss_path: str | None = None

class Needy(Base):
    path: str
    extra_path: str | None = None
"""


def trial_id(name, *words):
    write("readers.py", CODE)
    write("t.txt", "1")
    return schedule_campaign([f"problem=readers.{name}", *words]).trials[0].id


def test_a_default_file_counts_as_if_it_were_given():
    write("target.txt", "1")
    before = trial_id("Target")
    assert before == trial_id("Target", "problem.path=t.txt")
    write("target.txt", "2")
    assert trial_id("Target") != before


def test_one_file_under_two_keys_gives_two_trials():
    assert trial_id("Pair", "problem.gain_path=t.txt") != trial_id(
        "Pair", "problem.loss_path=t.txt"
    )


def test_unambiguous_ids_are_those_of_the_first_release():
    assert trial_id("Pair") == "f37f2ca88f7bd818"
    assert (
        trial_id("Pair", "problem.gain_path=t.txt", "problem.loss_path=t.txt") == "b6c0b94691e0f3a8"
    )
    assert trial_id("Needy", "problem.path=t.txt") == "48c35908acf791ea"
