"""The verdicts as tables: every one with its evidence, and a matrix of claims by instance."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from sweep.reports.naming import Names
from sweep.reports.table import Marked, Table
from sweep.reports.versus import key_columns
from sweep.studies.explanation import explain
from sweep.studies.outcome import Finding, JudgedStudy
from sweep.studies.study import shared_values
from sweep.studies.verdict import Verdict
from sweep.support.wording import counted

_ANSWERS: dict[Verdict, str] = {"reproduced": "yes", "not reproduced": "no", "inconclusive": "?"}
_MATRIX = (
    "The columns are the claims, by their numbers. Yes is reproduced, no is not reproduced, and ? "
    "is inconclusive. † marks a verdict that changes at half or twice its margin."
)


def findings_of(outcomes: Sequence[JudgedStudy]) -> list[Finding]:
    return [finding for outcome in outcomes for finding in outcome.findings]


def instance_keys(outcomes: Sequence[JudgedStudy]) -> dict[str, str]:
    """The keys in which any study's instances differ, each with its name for people."""
    return {
        key: Names(outcome.data).key(key)
        for outcome in outcomes
        for key in outcome.study.other_axes(outcome.data)
    }


def tally(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.judgement.verdict for finding in findings)
    claims = len({(each.study, each.judgement.claim.statement) for each in findings})
    whole = counted(claims, "claim")
    if claims < len(findings):
        whole = f"{len(findings):,} verdicts on {whole}"
    return (
        f"Of {whole}: {counts['reproduced']} reproduced, "
        f"{counts['not reproduced']} not reproduced, and {counts['inconclusive']} inconclusive."
    )


def verdict_row(finding: Finding) -> dict[str, Any]:
    judgement, claim = finding.judgement, finding.judgement.claim
    return {
        "study": finding.study,
        "claim": claim.statement,
        "published": claim.published,
        "evidence": explain(judgement),
        "verdict": judgement.verdict,
        "margin": claim.margin.size,
        "margin_reason": claim.margin.reason,
        "replicates_needed": judgement.replicates_needed,
        "fragile": judgement.is_fragile,
    }


def verdict_table(outcomes: Sequence[JudgedStudy]) -> Table:
    keys = instance_keys(outcomes)
    rows = [
        verdict_row(each) | key_columns(shared_values(each.panel, keys))
        for each in findings_of(outcomes)
    ]
    return Table.from_rows(
        "verdicts",
        "The claims, with their evidence",
        rows,
        prose=True,
        headings={"published": "what was published", "evidence": "what we find", **keys},
        file_only=("margin", "margin_reason", "replicates_needed", "fragile"),
    )


def by_claim(findings: Sequence[Finding]) -> list[list[Finding]]:
    """Each claim's findings, over its instances."""
    claims: dict[tuple[str, str], list[Finding]] = {}
    for each in findings:
        claims.setdefault((each.study, each.judgement.claim.statement), []).append(each)
    return list(claims.values())


def matrix_tables(outcomes: Sequence[JudgedStudy]) -> Iterator[Table]:
    """The numbered claims, and then their verdicts with a row for each instance."""
    keys, claims = instance_keys(outcomes), by_claim(findings_of(outcomes))
    if not claims:
        return
    listed = []
    rows: dict[tuple[Any, ...], list[Any]] = {}
    for number, findings in enumerate(claims, 1):
        claim = findings[0].judgement.claim
        counts = Counter(each.judgement.verdict for each in findings)
        listed.append(
            {"number": number, "claim": claim.statement, "published": claim.published}
            | {verdict: counts[verdict] for verdict in _ANSWERS}
        )
        for _, panel, judgement in findings:
            instance = tuple(key_columns(shared_values(panel, keys)).values())
            answer = Marked(_ANSWERS[judgement.verdict], "†" * judgement.is_fragile)
            rows.setdefault(instance, [None] * len(claims))[number - 1] = answer
    title = "The claims, with the number of instances that give each verdict"
    yield Table.from_rows("claims", title, listed, prose=True)
    if keys:
        header = [*keys, *(str(row["number"]) for row in listed)]
        cells = [[*instance, *answers] for instance, answers in rows.items()]
        yield Table("claims_matrix", "Claims by instance", header, cells, _MATRIX, headings=keys)


def margin_table(findings: Sequence[Finding]) -> Table:
    rows = []
    for claim in (each[0].judgement.claim for each in by_claim(findings)):
        rows.append(
            {
                "claim": claim.statement,
                "each mean must be": f"{claim.relation} {claim.threshold:g}{claim.unit}",
                "margin": f"{claim.margin.size:g}{claim.unit}",
                "reason for the margin": claim.margin.reason,
            }
        )
    return Table.from_rows("margins", "Thresholds and margins", rows, prose=True)
