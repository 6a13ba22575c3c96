"""The analyses that papers on search algorithms print, under one heading."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sweep.analysis.baseline import Versus
from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.friedman import rank_test
from sweep.analysis.scores import final_fitness, scores_on_instance
from sweep.analysis.targets import shared_replicates
from sweep.reports.critical_difference import rank_blocks
from sweep.reports.document import Block, Section
from sweep.reports.figures import by_instance
from sweep.reports.fixed_targets import target_blocks
from sweep.reports.naming import Names
from sweep.reports.paper_table import paper_table
from sweep.support.wording import counted

_TITLE = "Standard analyses"
_MOST_SETTINGS = 100
# The cells of each instance, in the order of the settings.
Grid = Sequence[Sequence[CellResults]]


def standard_section(
    campaign: Dataset, names: Names, versus: Sequence[Versus]
) -> Iterator[Section]:
    """`names` is of the judged campaign, which has lost its curves if a metric was chosen."""
    settings = set(map(names.setting, names.data.cells))
    if len(settings) < 2 or not any(len(result.curve) for result in campaign.finished()):
        return
    if len(settings) > _MOST_SETTINGS:
        advice = f"These compare up to {_MOST_SETTINGS} settings. Choose some with KEY=VALUE."
        yield Section(_TITLE, [advice])
        return
    instances = list(by_instance(names.data.cells, names).values())
    grid = [
        cells
        for cells in instances
        if len(cells) == len(settings) == len(set(map(names.setting, cells)))
        and shared_replicates(cells)
    ]
    blocks: list[Block] = []
    if left_out := len(instances) - len(grid):
        count = counted(left_out, "instance")
        blocks.append(f"Targets and ranks leave out {count} that not every setting ran.")
    if grid:
        blocks += [*_targets(campaign, grid, names), *_ranks(grid, names)]
    yield Section(_TITLE, [*blocks, *paper_table(instances, versus, names)])


def _targets(campaign: Dataset, grid: Grid, names: Names) -> Iterator[Block]:
    recorded = {cell.id: cell for cell in campaign.cells}
    grid = [[recorded[cell.id] for cell in cells] for cells in grid]
    runs = (run for cells in grid for cell in cells for run in cell.finished())
    # Such as a cost that is minimised, of which the fitness is the negative.
    if all(math.isclose(campaign.goal.score(run), final_fitness(run)) for run in runs):
        yield from target_blocks(grid, names)
    else:
        yield f"A search records only its best fitness, so {names.metric} has no targets."


def _ranks(grid: Grid, names: Names) -> Iterator[Block]:
    rows, replicates = [], []
    # Runs are blocks only where there is nothing else, and never count as further instances.
    by_run = grid[0][0].by_run and len(grid) == 1
    for cells in ([replace(cell, by_run=by_run) for cell in each] for each in grid):
        scores = scores_on_instance(cells, final_fitness)
        tried = (set(map(cell.sample_of, cell.trials())) for cell in cells)
        for number in sorted(set.intersection(*tried)):
            rows.append([series.get(number, -math.inf) for series in scores])
            replicates.append(number)
    if len(rows) > 1:
        test = rank_test(np.array(rows), np.array(replicates))
        block = "run" if by_run else "instance and replicate, with the mean of its runs"
        yield from rank_blocks(test, f"{len(rows):,} blocks: one for each {block}", grid[0], names)
