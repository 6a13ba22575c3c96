"""A study's results, judged: its claims on each instance, and its settings against the paper's."""

from dataclasses import dataclass
from typing import NamedTuple

from sweep.analysis.baseline import Versus
from sweep.analysis.dataset import Dataset
from sweep.studies.index import STUDIES
from sweep.studies.leads import versus_paper
from sweep.studies.study import Study, split_by
from sweep.studies.verdict import Judgement, judge


class Finding(NamedTuple):
    """One claim on one instance."""

    study: str
    panel: Dataset
    judgement: Judgement


@dataclass(frozen=True)
class JudgedStudy:
    name: str
    study: Study
    # Its settings are the keys that the study varies, and every other axis is the instance's.
    data: Dataset
    panels: list[Dataset]
    findings: list[Finding]
    versus: list[Versus]


def judge_study(data: Dataset) -> JudgedStudy:
    name = str(data.manifest.experiment)
    study = STUDIES[name]
    data = split_by(data, filter(data.manifest.roles.competes, study.keys))
    panels = study.panels(data)
    findings = [Finding(name, each, judge(c)) for each in panels for c in study.claims(each)]
    versus = versus_paper(data, study.baseline) if study.baseline else []
    return JudgedStudy(name, study, data, panels, findings, versus)
