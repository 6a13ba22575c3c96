"""Zeros that a spreadsheet wrote in place of blanks."""

import pytest

from sweep.config.scheduler import schedule_campaign
from tests.sweep.helpers import write

HEADER = "stage,cost,time,demand_mean,demand_std,service_level,max_service_time"


def scheduled(part):
    stages = write("stages.csv", f"{HEADER}\nPart,9,4,{part}\nShop,1,2,5,3,0.9,0\n")
    arcs = write("arcs.csv", "from,to\nPart,Shop\n")
    return schedule_campaign(
        ["problem=placement", f"problem.path={stages}", f"problem.arcs_path={arcs}"]
    )


@pytest.mark.parametrize("part", [",0,,", "0,0,,", ",0,0,", ",0,,0", "0,0,0,0", ",0,0.95,"])
def test_zeros_give_the_clean_files_trial_and_a_note(part):
    schedule = scheduled(part)
    assert schedule.trials[0].id == scheduled(",,,").trials[0].id
    assert "read as no demand at Part" in " ".join(schedule.notes).replace("'", "")


@pytest.mark.parametrize("part", ["7,0,,", ",,,0", ",0,0.95,0"])
def test_steady_demand_and_deadlines_that_are_meant_hold(part):
    assert scheduled(part).trials[0].build().upper[0] == 0
