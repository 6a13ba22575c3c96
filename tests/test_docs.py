"""The manual's commands run, and its reference is complete."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from sweep.config.groups import compose, groups
from sweep.config.keys import keys_under
from tests.sweep.helpers import outside

ROOT = Path(__file__).parent.parent
PAGES = [
    "getting-started.md",
    "planning.md",
    "tuning.md",
    "hydra.md",
    "extending.md",
    "comparing.md",
    "placement.md",
    "distribution.md",
    "reproducing.md",
    "stress.md",
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.mark.parametrize("page", [PAGES[0], *map(outside, PAGES[1:])])
@pytest.mark.slow
def test_a_pages_commands_run(page, command):
    shutil.copytree(ROOT / "examples", "examples")
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    assert lines
    for program, *words in map(shlex.split, lines):
        # Ray and MLflow have tests of their own, and would triple the time of these.
        runs_trials = words[0] in ("run", "tune", "paper") or words[-1].startswith("name=")
        local = ["executor=serial", "tracking=none"] if runs_trials else []
        ended = command(*words, *local)
        assert (program, ended.status) == ("sweep", 0), ended.err
    for program in blocks(page, "python"):
        exec(program, {})


def test_every_key_and_option_is_documented():
    text = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    missing = set()
    for group, options in groups().items():
        for option in options:
            parts = compose(((group, option),)) if group != "experiment" else {}
            keys = keys_under(group, parts) if parts else ()
            # The options of a file are listed once, without the group that they stand under.
            missing |= {
                k for k in keys if f"`{k}`" not in text and f"`{k.split('.')[-1]}`" not in text
            }
            missing |= set() if re.search(rf"[`=]{option}\b", text) else {f"{group}={option}"}
    assert not missing


def test_links_between_pages_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


@pytest.mark.slow
def test_the_site_shows_every_public_name_and_loads_nothing_from_other_hosts(tmp_path):
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    import engine
    import sweep

    site = tmp_path / "site"
    build(load_config(str(ROOT / "mkdocs.yml"), site_dir=str(site)))
    api = (site / "api.html").read_text()
    for package in (sweep, engine):
        for name in set(package.__all__) - {"__version__"}:
            assert f'id="{package.__name__}.{name}"' in api
    for page in site.glob("*.html"):
        remote = re.findall(r'<(?:link|script|img)\b[^>]*"(?:https?:)?//[^>]*>', page.read_text())
        assert not remote, page.name
