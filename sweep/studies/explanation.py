"""What we find about a claim, in sentences."""

import math

from sweep.studies.verdict import Evidence, Judgement
from sweep.support.wording import counted


def explain(judgement: Judgement) -> str:
    if not judgement.evidence:
        return "None of the cells that this claim needs was run."
    sentences = [_measured(judgement), _missing(judgement), _outlook(judgement)]
    sentences.append(_fragility(judgement))
    return " ".join(sentence for sentence in sentences if sentence)


def _measured(judgement: Judgement) -> str:
    """The comparison that settles the verdict, or else the least favourable one."""
    candidates = (
        judgement.with_status("fails")
        or judgement.with_status("open")
        or judgement.with_status("holds")
    )
    if not candidates:
        return ""
    evidence = candidates[0]
    sample = "instance" if evidence.comparison.cells is None else "replicate"
    subject = evidence.comparison.subject
    text = f"{subject[0].upper()}{subject[1:]} is {_interval(evidence)}"
    text += f", over {counted(evidence.count, sample)}."
    is_negligible = evidence.is_negligible and evidence.status != "open"
    if evidence.status == "fails" and evidence.claim.relation == "never below":
        is_small = -evidence.excess < evidence.claim.margin.size
        text += f" So that rival is clearly ahead{', by less than the margin' * is_small}."
    elif is_negligible and evidence.claim.threshold:
        text += " That is too close to the claim for the difference to matter."
    elif is_negligible:
        text += " That is too small to matter."
    if len(judgement.evidence) > 1:
        text += f" {_tally(judgement)}"
    return text


def _tally(judgement: Judgement) -> str:
    total = len(judgement.evidence)
    holding, failing = len(judgement.with_status("holds")), len(judgement.with_status("fails"))
    if holding == total:
        others = "the other comparison" if total == 2 else f"the other {total - 1} comparisons"
        return f"The claim holds here, and by more in {others}."
    if failing:
        return f"The claim fails in {failing} of its {total} comparisons."
    return f"So far, the claim holds in {holding} of its {total} comparisons."


def _missing(judgement: Judgement) -> str:
    lacking = judgement.with_status("lacks data")
    if not lacking:
        return ""
    subject = lacking[0].comparison.subject.rstrip(",")
    if len(lacking) == 1:
        return f"Results are missing for {subject}."
    others = counted(len(lacking) - 1, "other comparison")
    return f"Results are missing for {subject}, and for {others}."


def _outlook(judgement: Judgement) -> str:
    needed = judgement.replicates_needed
    if not needed:
        return ""
    return f"About {needed:,} replicates would decide it: --max-replicates {needed} allows them."


def _fragility(judgement: Judgement) -> str:
    changes = [
        f"{verdict} at {name} the margin"
        for name, factor in (("half", 0.5), ("twice", 2))
        if (verdict := judgement.verdict_at(factor)) != judgement.verdict
    ]
    return f"The verdict is fragile: it would be {', and '.join(changes)}." if changes else ""


def _interval(evidence: Evidence) -> str:
    """To two digits of the interval, or of the margin where the values do not vary."""
    half_width, unit = evidence.half_width, evidence.claim.unit
    scale = half_width if 0 < half_width < math.inf else evidence.claim.margin.size
    scale = max(scale, evidence.claim.margin.size / 10)
    decimals = max(1 - math.floor(math.log10(scale)), 0)
    mean = f"{evidence.mean:z,.{decimals}f}".replace("-", "−")
    if math.isinf(half_width):
        return f"{mean}{unit}"
    return f"{mean} ± {half_width:,.{decimals}f}{unit}"
