"""The pages as a real browser lays them out."""

import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import sweep
from tests.paths import ROOT
from tests.sweep.helpers import LOCAL, QUICK, write

pytestmark = [
    pytest.mark.outside,
    pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium"),
]
# A report allows no scripts but its own, so a page around it does the measuring.
FRAME = """<iframe src="{page}" width="{width}" height="{height}" onload="
    const page = this.contentDocument;
    document.body.textContent = JSON.stringify({{
        overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
        answer: page.querySelector('{answer}').getBoundingClientRect().bottom,
        images: [...page.images].map(image => image.naturalWidth > 0 && image.width),
    }})"></iframe>"""
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND"]


def shown(address, *flags):
    words = ["chromium", "--headless", *QUIET, *flags, "--dump-dom"]
    if os.geteuid() == 0:
        words.append("--no-sandbox")
    words += [f"--user-data-dir={Path('profile').resolve()}", address]
    return subprocess.run(words, capture_output=True, text=True, check=True, timeout=120).stdout


def measure(page, width, height, answer):
    frame = write("frame.html", FRAME.format(page=page, width=width, height=height, answer=answer))
    body = shown(Path(frame).resolve().as_uri(), "--allow-file-access-from-files")
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", body, re.DOTALL)[1]))


def test_the_answer_is_on_the_first_screen_of_a_desktop_and_of_a_phone(command):
    sweep.run(*QUICK, "network.nodes=3,5", "algorithm.selection=tournament,sus", "replicates=3")
    campaign = command("report", "default").out.strip()
    paper = command("paper", "table5", *QUICK, "replicates=3", "--json").json()["report"]
    for page, answer in (campaign, "section p"), (paper, "#verdicts [data-heading=verdict]"):
        for width, height in (1280, 800), (390, 740):
            layout = measure(page, width, height, answer)
            assert layout["overflow"] == 0 and 0 < layout["answer"] < height
            assert min(layout["images"]) > 300


def test_a_plan_draws_the_product_that_is_picked():
    folder = ROOT / "examples" / "catalogue"
    files = {"network.path": str(folder / "links.csv"), "demand.path": str(folder / "sales.csv")}
    address = sweep.plan(files, *LOCAL).report.path.resolve().as_uri()
    first, picked = (
        re.findall('<polyline points="([^"]+)', shown(address + end))
        for end in ("", "#product=Oat%20milk")
    )
    assert len(first) == len(picked) == 3 and first != picked
