import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import sweep
from sweep.analysis.statistics import Estimate
from sweep.config.scheduler import schedule_campaign
from sweep.reports.latex import to_latex
from sweep.reports.table import Table
from sweep.reports.table_formats import to_csv, to_markdown
from sweep.store.campaign import Store
from sweep.tracking import client
from tests.sweep.helpers import QUICK, rows, write

REPORT = Path("sweeps/default/report")
HOSTILE = Table(
    "t",
    "50% of γ_1 & more",
    ["name", "mean"],
    [["=1+1", Estimate(0.5, 0.25, 3)], [r"[a]|<b> \input{x} $#~^", Estimate(-2, 1, 3)]],
)


def test_text_stays_text_in_csv_and_markdown():
    assert to_csv(HOSTILE).decode().splitlines()[:2] == ["name,mean,mean_ci95", "'=1+1,0.5,0.25"]
    assert r"| \[a\]\|\<b\> \\input{x} \$#\~^ | -2.00 ± 1.00 |" in to_markdown(HOSTILE).decode()


def test_text_stays_text_in_latex():
    assert r"\textbackslash{}input\{x\} \$\#" in to_latex(HOSTILE).decode()


@pytest.mark.pictures
def test_a_report_is_whole_and_self_contained(command):
    grid = ["policy=out,nout", "algorithm.population=4,8", "replicates=3"]
    table = sweep.run(*QUICK, *grid, "name=<i>&$x$")
    page = Path(command("report", "<i>&$x$").out.strip())
    html, folder = page.read_text(), page.parent
    assert "<i>" not in html and "&lt;i&gt;&amp;" in html
    assert all(source.startswith("data:") for source in re.findall(r'src="([^"]*)"', html))
    linked = {link for link in re.findall(r'href="([^"]*)"', html) if not link.startswith("#")}
    assert all((folder / link).stat().st_size for link in linked)
    expected = {"summary.tex", "ranking_equal_evaluations.md", "influence.csv", "effects.csv"}
    assert expected | {"convergence.svg", "heat_map.pdf", "trade_off.svg"} <= linked
    first = rows(folder / "summary.csv")[0]
    assert float(first["holdout_fill_rate"]) == approx(
        table["holdout_fill_rate"].to_numpy()[:3].mean()
    )


@pytest.mark.slow
def test_the_store_and_mlflow_give_the_same_tables_with_their_gaps(command, monkeypatch):
    words = [*QUICK, "algorithm=cga,nsga2", "algorithm.population=4,8", "replicates=3"]
    sweep.run(*words)
    store = Store("sweeps", "default")
    with store.lock() as snapshot:
        result = next(snapshot.results())
        store.remove([result.trial])
        store.append([replace(result, status="failed", error="Boom: it <b>broke\n\ntrace")])
    schedule_campaign([*words, "algorithm.population=4,8,6"]).manifest().write(store.manifest_path)
    command("sync", "default")
    command("report", "default")
    expected = {path.name: path.read_bytes() for path in REPORT.glob("*.csv")}
    assert [row["state"] for row in rows(REPORT / "gaps.csv")] == ["failed", "missing", "missing"]

    shutil.rmtree("sweeps/default")
    monkeypatch.setattr(client, "PAGE_SIZE", 5)
    assert command("report", "default", "--from-mlflow").status == 0
    assert {path.name: path.read_bytes() for path in REPORT.glob("*.csv")} == expected
    assert "Did you mean 'default'" in command("report", "defualt", "--from-mlflow").err.replace(
        "'D", "'d"
    )


def test_a_new_report_removes_only_its_own_stale_files(command):
    sweep.run(*QUICK)
    command("report", "default")
    write(REPORT / "mine.txt", "kept")
    write(REPORT / "gaps.csv", "stale")
    write(REPORT / ".files", "gaps.csv")
    command("report", "default")
    assert (REPORT / "mine.txt").exists() and not (REPORT / "gaps.csv").exists()
