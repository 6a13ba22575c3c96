"""Whether any setting is better than the baseline, in a few sentences."""

from collections.abc import Iterator, Sequence
from statistics import median

from sweep.analysis.baseline import Versus
from sweep.reports.naming import Names
from sweep.reports.table import text
from sweep.reports.versus import Baseline, Tally, differences
from sweep.support.wording import counted

_MOST_NAMED, _MOST_LEVELS = 3, 6


def against_baseline(tallied: Sequence[Tally], baseline: Baseline, names: Names) -> list[str]:
    """A paragraph on the strongest setting, and one on the others."""
    best, *others = sorted(tallied, key=lambda each: each.merit, reverse=True)
    # A setting that wins somewhere is the news, even if it loses elsewhere.
    if not best.wins and (winner := next((each for each in others if each.wins), None)):
        best, others = winner, [each for each in (best, *others) if each is not winner]
    kind = "the default" if baseline.is_default else "the baseline"
    rival = f"{kind} ({names.describe(baseline.values, _differing(best, baseline))})"
    compared = [each for tally in tallied for each in tally.comparisons]
    instances = len({each.baseline_cell for each in compared})
    if instances == 1:
        opening = list(_on_one_instance(best, rival, names))
    else:
        opening = [*_over_instances(best, rival, names), *_where(best, names)]
    if others and not best.wins:
        opening.insert(0, f"No setting is shown to beat {kind}.")
    if all(each.difference.n < 2 for each in compared):
        opening.append("One replicate cannot rule out chance.")

    rest = list(_of_the_others(others, kind, instances))
    beaten = len({each.baseline_cell for each in compared if each.verdict == "better"})
    if others and beaten and instances > 1:
        rest.append(f"In all, {kind} is beaten on {beaten:,} of {instances:,} instances.")
    return [" ".join(sentences) for sentences in (opening, rest) if sentences]


def _differing(tally: Tally, baseline: Baseline) -> list[str]:
    setting = tally.comparisons[0].setting
    return [key for key, value in baseline.values.items() if setting[key] != value]


def _on_one_instance(tally: Tally, rival: str, names: Names) -> Iterator[str]:
    (only,) = tally.comparisons
    verb = {"better": "beats", "worse": "is worse than"}.get(only.verdict, "cannot be told from")
    yield f"The setting {tally.setting} {verb} {rival}."
    if only.difference.n:
        size = only.difference._replace(mean=abs(only.difference.mean))
        change = f"{_side(only.difference.mean, names)} by {size}" if size.mean else "the same"
        yield f"Its {names.metric} is {change}, over {counted(size.n, names.data.sample)}."


def _over_instances(tally: Tally, rival: str, names: Names) -> Iterator[str]:
    share = f"{tally.wins:,}" if tally.wins else "none"
    yield (
        f"The setting {tally.setting} beats {rival} on {share} of "
        f"{counted(len(tally.comparisons), 'instance')}, ties on {tally.ties or 'none'} "
        f"and loses on {tally.losses or 'none'}."
    )
    for verdict, verb in (("better", "wins"), ("worse", "loses")):
        if known := differences(tally.having(verdict)):
            side = _side(median(known), names)
            yield f"Where it {verb}, its {names.metric} is {side} by {_sizes(known)}."


def _where(tally: Tally, names: Names) -> Iterator[str]:
    """Its wins by the key that best tells where it wins, if one tells much."""
    splits = {}
    for key in names.data.instance_axes:
        groups = {
            level: [each for each in tally.comparisons if each.instance[key] == level]
            for level in names.levels(key)
        }
        if 1 < len(groups) <= _MOST_LEVELS and all(groups.values()):
            splits[key] = {level: (_wins(each), len(each)) for level, each in groups.items()}

    def spread(key: str) -> float:
        shares = [wins / count for wins, count in splits[key].values()]
        return max(shares) - min(shares)

    if splits and spread(key := max(splits, key=spread)) >= 0.5:
        parts = [
            f"{wins} of {count} with {names.phrase(key, level)}"
            for level, (wins, count) in splits[key].items()
        ]
        yield f"It wins on {', '.join(parts[:-1])} and {parts[-1]}."


def _wins(comparisons: Sequence[Versus]) -> int:
    return sum(each.verdict == "better" for each in comparisons)


def _of_the_others(others: Sequence[Tally], kind: str, instances: int) -> Iterator[str]:
    if winners := sorted((each for each in others if each.wins), key=lambda each: -each.wins):
        somewhere = " on some instances" if instances > 1 else ""
        yield f"Also better than {kind}{somewhere}: {_named(winners, instances)}."
    if losers := [each for each in reversed(others) if each.losses and not each.wins]:
        worse = "Never better, and at times worse" if instances > 1 else f"Worse than {kind}"
        yield f"{worse}: {_named(losers, instances)}."
    if tied := [each for each in others if not (each.wins or each.losses)]:
        yield f"Not separable from {kind}: {_named(tied, instances)}."


def _named(tallied: Sequence[Tally], instances: int) -> str:
    texts = []
    for each in tallied[:_MOST_NAMED]:
        counts = [counted(each.wins, "win")] if each.wins else []
        counts += [counted(each.losses, "loss", "losses")] if each.losses else []
        texts.append(each.setting + (f" ({', '.join(counts)})" if counts and instances > 1 else ""))
    more = len(tallied) - len(texts)
    return "; ".join(texts) + (f"; and {more:,} more" if more else "")


def _side(score: float, names: Names) -> str:
    return "higher" if score * names.data.goal.sign > 0 else "lower"


def _sizes(scores: Sequence[float]) -> str:
    sizes = sorted(map(abs, scores))
    low, middle, high = map(text, (sizes[0], median(sizes), sizes[-1]))
    return low if low == high else f"a median of {middle} (from {low} to {high})"
