"""The few sentences that a campaign's page opens with."""

from collections import Counter
from collections.abc import Iterator, Mapping

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.influence import Influence
from sweep.analysis.ranking import Standing, rank
from sweep.support.wording import counted

_MOST_INSTANCES = 4


def answer(
    data: Dataset, by_instance: Mapping[str, list[Standing]], shares: Mapping[str, Influence]
) -> list[str]:
    contests = {name: standings for name, standings in by_instance.items() if len(standings) > 1}
    if not by_instance:
        return ["No trial has finished, so there is nothing to conclude yet."]
    if not contests:
        return list(_without_a_contest(data))
    sentences = []
    if len(contests) > 1 and len(overall := rank(data)) > 1:
        sentences.append(_winner("average over the instances that all settings ran", overall))
    if len(contests) <= _MOST_INSTANCES:
        sentences += [_winner(instance, standings) for instance, standings in contests.items()]
    else:
        sentences.append(_usual_winners(contests))
    if alone := len(by_instance) - len(contests):
        instances = counted(alone, "other instance")
        sentences.append(f"On {instances} only one setting ran, so nothing is compared there.")
    return [*sentences, *_keys_that_matter(data, contests, shares), *_unequal_work(data)]


def _winner(instance: str, standings: list[Standing]) -> str:
    leader, second, *_ = standings
    where = f"On {instance}, " if instance else ""
    assert second.contrast
    difference = second.contrast.difference
    lead = difference._replace(mean=-difference.mean)
    if not lead.n:
        return f"{where}{leader.setting} and {second.setting} have no replicate in common."
    margin = f"It leads {second.setting} by {lead} in fitness."
    if leader.verdict == "best":
        return f"{where}{leader.setting} is best. {margin}"
    if lead.n == 1:
        return (
            f"{where}{leader.setting} comes first. {margin} One replicate cannot rule out chance."
        )
    rivals = [standing.setting for standing in standings[1:] if standing.contends]
    doubt = f"cannot be told from {counted(len(rivals), 'other setting')}"
    worse = len(standings) - 1 - len(rivals)
    rest = f" {counted(worse, 'setting is', 'settings are')} worse." if worse else ""
    return f"{where}{leader.setting} comes first, but {doubt}. {margin}{rest}"


def _usual_winners(contests: Mapping[str, list[Standing]]) -> str:
    leaders = Counter(standings[0].setting for standings in contests.values())
    setting, led = leaders.most_common(1)[0]
    decided = sum(standings[0].verdict == "best" for standings in contests.values())
    return (
        f"{setting} comes first most often: on {led:,} of {len(contests):,} instances. "
        f"The leader can be told from all other settings on {counted(decided, 'instance')}. "
        "The table of leaders has each of them."
    )


def _keys_that_matter(
    data: Dataset, contests: Mapping[str, list[Standing]], shares: Mapping[str, Influence]
) -> Iterator[str]:
    if all(standing.contends for standings in contests.values() for standing in standings):
        yield "No setting is shown to be worse than another. More replicates would tell more."
        return
    known = [key for key in shares if key in data.setting_axes and shares[key].effect.n]
    if len(known) < 2 or not (clear := [key for key in known if shares[key].is_clear]):
        return
    first, *others = clear
    text = f"{first} matters most: its best value gains {shares[first].effect} over its worst."
    if major := [f"{key} ({shares[key].effect})" for key in others]:
        text += f" Next {'come' if len(major) > 1 else 'comes'} {', '.join(major)}."
    if minor := [key for key in known if key not in clear]:
        text += f" No effect is shown for {' or '.join(minor)}."
    yield text


def _unequal_work(data: Dataset) -> Iterator[str]:
    for cells in data.grouped(data.instance_axes).values():
        work = [cell.estimate("evaluations").mean for cell in cells if cell.results]
        if work and max(work) > 1.5 * min(work):
            yield (
                "Some settings used many more evaluations than others. "
                "The rankings at equal budgets, below, allow for that."
            )
            return


def _without_a_contest(data: Dataset) -> Iterator[str]:
    cells = [cell for cell in data.cells if cell.results]
    if len(cells) <= _MOST_INSTANCES:
        yield from (_outcome(data, cell) for cell in cells)
    else:
        means = {cell.describe(data.axes): cell.estimate().mean for cell in cells}
        lowest, highest = min(means, key=lambda k: means[k]), max(means, key=lambda k: means[k])
        yield (
            f"Over {len(cells):,} instances, fitness ranges from {means[lowest]:,.4g} ({lowest}) "
            f"to {means[highest]:,.4g} ({highest})."
        )
    if data.setting_axes and len(cells) > 1:
        yield "No two settings ran on the same instance, so none can be called better than another."


def _outcome(data: Dataset, cell: CellResults) -> str:
    # A problem's own measures say more than its fitness.
    metrics = [name for name in data.metrics[1:] if name != "target_met" and cell.values(name)]
    figures = [f"{_spoken(name)} is {cell.estimate(name)}" for name in metrics[:3] or ["fitness"]]
    if len(figures) > 1:
        figures[-1] = f"and {figures[-1]}"
    label = cell.describe(data.axes) or data.setting_of(cell)
    return f"With {label}, {', '.join(figures)}, over {counted(len(cell.results), 'replicate')}."


def _spoken(metric: str) -> str:
    return "the " + metric.replace("holdout", "hold-out").replace("_", " ")
