import csv
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

import sweep
from sweep.config.planner import plan_campaign
from sweep.paper.catalogue import STUDIES
from sweep.paper.study import published
from sweep.report.statistics import Estimate
from sweep.report.table import Table
from sweep.report.table_formats import to_csv, to_latex, to_markdown
from sweep.store.campaign import Store
from sweep.tracking import client
from tests.sweep.helpers import LOCAL, QUICK, write

REPORT = Path("sweeps/default/report")
HOSTILE = Table(
    "t",
    "50% of γ_1 & more",
    ["name", "mean"],
    [["=1+1", Estimate(0.5, 0.25, 3)], [r"[a]|<b> \input{x} $#~^", Estimate(-2, 1, 3)]],
)


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def test_text_stays_text_in_csv_and_markdown():
    assert to_csv(HOSTILE).decode().splitlines()[:2] == ["name,mean,mean_ci95", "'=1+1,0.5,0.25"]
    assert r"| \[a\]\|\<b\> \\input{x} \$#\~^ | -2.00 ± 1.00 |" in to_markdown(HOSTILE).decode()


def test_text_stays_text_in_latex():
    assert r"\textbackslash{}input\{x\} \$\#" in to_latex(HOSTILE).decode()
    if not shutil.which("pdflatex"):
        pytest.skip("compiling needs pdflatex")
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    write("all.tex", start + to_latex(HOSTILE).decode() + r"\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], check=True, capture_output=True)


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


def test_the_store_and_mlflow_give_the_same_tables_with_their_gaps(command, monkeypatch):
    words = [*QUICK, "algorithm=cga,nsga2", "algorithm.population=4,8", "replicates=3"]
    sweep.run(*words)
    store = Store("sweeps", "default")
    with store.lock() as snapshot:
        result = next(snapshot.results())
        store.append([replace(result, status="failed", error="Boom: it <b>broke\n\ntrace")])
    plan_campaign([*words, "algorithm.population=4,8,6"]).manifest().write(store.manifest_path)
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


def test_the_published_fitness_of_table_7_follows_from_eq_17():
    worst = {3: 31_162, 10: 192_802, 21: 969_064}
    for row in published("table7"):
        saving = 1 - row["cost"] / worst[row["nodes"]]
        assert saving ** row["gamma"] * row["fill_rate"] ** row["phi"] == approx(
            row["fitness"], abs=1e-7
        )


def test_every_study_is_an_ordinary_campaign():
    sizes = {
        name: len(plan_campaign([f"experiment={name}"]).trials)
        for name in STUDIES
        if name != "placement_chains"
    }
    assert sizes["survey"] == 5040 and sizes["table8"] == 10 * (2 * 25 + 2)


def test_paper_builds_every_table_and_figure_and_computes_nothing_twice(command):
    words = ["paper", "--quick", *LOCAL, "replicates=2", "holdout=2", "--json"]
    words += ["algorithm.generations=40", "algorithm.delta=100"]
    first = command(*words).json()
    names = {path.name for path in Path(first["report"]).parent.iterdir()}
    assert {f"table{n}.tex" for n in range(2, 10)} | {
        f"figure{n}.svg" for n in range(5, 14)
    } <= names
    assert {"assistance2018.csv", "nsga2019.csv", "nsga2019_hypervolume.csv"} <= names
    assert first["failed"] == 0 and {claim["study"] for claim in first["claims"]} == {
        name for name, study in STUDIES.items() if study.default
    }
    assert rows("sweeps/paper/report/table5.csv")[4]["published fitness"] == "0.8823"
    assert command("paper", "figure8", *words[1:]).json()["ran"] == 0


def test_a_study_can_be_scaled_or_narrowed(command):
    words = ["paper", "table5", *QUICK, "replicates=2", "name=mine", "--json"]
    claims = command(*words, "network.nodes=2,4", "algorithm.mutation_rate=0.3").json()["claims"]
    assert [claim["verdict"] for claim in claims] == ["inconclusive"] * 2
    assert sweep.load("mine-table5").num_rows == 4
    assert Path("sweeps/mine/report/table5_2.csv").exists()
    assert "Did you mean 'table5'" in command("paper", "tabel5").err
