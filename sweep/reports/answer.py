"""The few sentences that a campaign's page opens with, but for those on a baseline."""

from collections import Counter
from collections.abc import Iterator, Mapping

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.influence import Influence
from sweep.analysis.ranking import Standing, rank
from sweep.analysis.statistics import Estimate
from sweep.reports.naming import Names
from sweep.reports.rankings import Rankings, named
from sweep.reports.table import text
from sweep.reports.versus import in_units
from sweep.support.wording import counted

_MOST_INSTANCES, _MOST_NAMED = 4, 3


def leaders(by_instance: Rankings, names: Names) -> list[str]:
    contests = {cell: standings for cell, standings in by_instance.items() if len(standings) > 1}
    if not by_instance:
        return ["No trial has finished, so there is nothing to conclude yet."]
    if not contests:
        return list(_without_a_contest(names))
    sentences = []
    if len(contests) > 1 and len(overall := named(rank(names.data), names)) > 1:
        sentences.append(_winner("Over the instances that all settings ran", overall, names))
    if len(contests) <= _MOST_INSTANCES:
        for cell, standings in contests.items():
            where = f"With {names.instance(cell)}" if names.data.instance_axes else ""
            sentences.append(_winner(where, standings, names))
    else:
        sentences.append(_usual_winners(contests))
    if alone := len(by_instance) - len(contests):
        instances = counted(alone, "other instance")
        sentences.append(f"On {instances} only one setting ran, so nothing is compared there.")
    if all(standing.contends for standings in contests.values() for standing in standings):
        sentences[-1] += f" More {names.data.sample}s would tell more."
    return sentences


def _winner(where: str, standings: list[Standing], names: Names) -> str:
    leader, second, *_ = standings
    subject = f"{where}, {leader.setting}" if where else f"The setting {leader.setting}"
    assert second.contrast
    lead = second.contrast.difference
    if not lead.n:
        if second.verdict == "worse":
            return f"{subject} is the only one with a result."
        return f"{subject} has no replicate in common with {second.setting}."
    side = "higher" if names.data.goal.is_maximised else "lower"
    size = lead._replace(mean=abs(lead.mean))
    margin = f"Its {names.metric} is {side} than that of {second.setting} by {size}."
    if leader.verdict == "best":
        return f"{subject} is best. {margin}"
    if lead.n == 1:
        return f"{subject} comes first. {margin} One replicate cannot rule out chance."
    contenders = [standing.contrast for standing in standings[1:] if standing.contends]
    # Such as those that a race has dropped early, however far behind they are.
    untested = sum(not test or test.difference.n < 2 for test in contenders)
    rivals, worse = len(contenders) - untested, len(standings) - 1 - len(contenders)
    doubt = f", but cannot be told from {counted(rivals, 'other setting')}" if rivals else ""
    rest = f" {counted(worse, 'setting is', 'settings are')} worse." if worse else ""
    if untested:
        rest += f" {counted(untested, 'setting')} ran too few {names.data.sample}s for a test."
    return f"{subject} comes first{doubt}. {margin}{rest}"


def _usual_winners(contests: Rankings) -> str:
    firsts = Counter(standings[0].setting for standings in contests.values())
    setting, led = firsts.most_common(1)[0]
    decided = sum(standings[0].verdict == "best" for standings in contests.values())
    return (
        f"The setting {setting} comes first most often: on {led:,} of {len(contests):,} instances. "
        f"The leader can be told from all other settings on {counted(decided, 'instance')}."
    )


def failures(names: Names) -> Iterator[str]:
    """For the headline, since they count against their settings."""
    data = names.data
    failed: Counter[str] = Counter()
    trials: Counter[str] = Counter()
    for cell in data.cells:
        failed[names.setting(cell)] += len(cell.failed)
        trials[names.setting(cell)] += len(cell.trials())
    if not (data.setting_axes and failed.total() and data.finished()):
        return
    worst = (+failed).most_common()
    parts = [f"{count:,} of {trials[name]:,} with {name}" for name, count in worst[:_MOST_NAMED]]
    if rest := worst[_MOST_NAMED:]:
        others = counted(len(rest), "other setting")
        parts.append(f"{sum(count for _, count in rest):,} with {others}")
    yield (
        f"Some trials failed: {'; '.join(parts)}. A failed trial counts as "
        "worse than any that finished, and the differences include that."
    )


def runs(data: Dataset) -> Iterator[str]:
    """For the headline, since it says what the verdicts are about."""
    if data.by_run:
        instances = "these instances" if data.instance_axes else "this instance"
        yield (
            f"This compares the runs of one replicate, so it holds for {instances} alone. "
            "For others of the same kind, add replicates."
        )
    elif any(len(each) > 1 for cell in data.cells for each in cell.runs.values()):
        yield "Each replicate counts once, as the mean of its runs."


def what_matters(effects: Mapping[str, Influence], names: Names) -> Iterator[str]:
    """Sizes without intervals or verdicts, which the comparisons themselves have."""
    known = {
        k: each for k, each in effects.items() if k in names.data.setting_axes and each.effect.n
    }
    if len(known) < 2 or not any(each.is_clear for each in known.values()):
        return
    sizes = {key: text(each.effect.mean) for key, each in known.items()}
    first, *others = known
    best, worst = (names.value(first, value) for value in (known[first].best, known[first].worst))
    following = [f"{names.key(key)} ({sizes[key]})" for key in others]
    yield (
        f"Of the keys, {names.key(first)} matters most: between its best value ({best}) and its "
        f"worst ({worst}), the {names.metric} differs by {sizes[first]} on average. "
        f"Next {'come' if len(others) > 1 else 'comes'} {', then '.join(following)}."
    )


def unequal_work(names: Names) -> Iterator[str]:
    data = names.data
    for cells in data.grouped(data.instance_axes).values():
        work = [cell.estimate("evaluations").mean for cell in cells if cell.results]
        if work and max(work) > 1.5 * min(work):
            yield (
                "Some settings used many more evaluations than others. To compare their fitness "
                "at one budget, add --evaluations N."
            )
            return


def _without_a_contest(names: Names) -> Iterator[str]:
    data = names.data
    cells = names.ordered(cell for cell in data.cells if cell.results)
    if len(cells) <= _MOST_INSTANCES:
        yield from (_outcome(cell, names) for cell in cells)
    else:
        means = {_label(cell, names): in_units(cell.estimate(), data.goal).mean for cell in cells}
        lowest, highest = min(means, key=lambda k: means[k]), max(means, key=lambda k: means[k])
        yield (
            f"Over {len(cells):,} instances, the {names.metric} ranges from {means[lowest]:,.4g} "
            f"({lowest}) to {means[highest]:,.4g} ({highest})."
        )
    if data.setting_axes and len(cells) > 1:
        yield "No two settings ran on the same instance, so none can be called better than another."


def _outcome(cell: CellResults, names: Names) -> str:
    data = names.data
    # A problem's own measures say more than its fitness.
    metrics = [name for name in data.metrics[1:] if name != "target_met" and cell.values(name)]
    if data.goal.metric != "fitness" or not metrics:
        metrics = list(dict.fromkeys([data.goal.metric, *metrics]))
    figures = [f"{_spoken(name)} is {_mean(cell, name, names)}" for name in metrics[:3]]
    if len(figures) > 1:
        figures[-1] = f"and {figures[-1]}"
    replicates = counted(len(cell.samples()), data.sample)
    return f"With {_label(cell, names)}, {', '.join(figures)}, over {replicates}."


def _mean(cell: CellResults, metric: str, names: Names) -> Estimate:
    is_goal = metric == names.data.goal.metric
    return in_units(cell.estimate(), names.data.goal) if is_goal else cell.estimate(metric)


def _label(cell: CellResults, names: Names) -> str:
    return names.describe(cell.settings, names.data.axes) or names.setting(cell)


def _spoken(metric: str) -> str:
    return "the " + metric.replace("holdout", "hold-out").replace("_", " ")
