"""Run every example in the README and the docs, and keep the generated pages current.

A `python` block is executed, and saved too if its first line is a comment with a file name. In a
`console` block each `$` line is run and must print what follows it. `...` stands for any text.
"""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from proofs_check import campaign
from tests.support import PROGRESS_LINE, ROOT
from verichase import falsify

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def read(path):
    return path.read_text(encoding="utf-8")


def run(command, environment):
    done = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
    assert done.returncode in (0, 1) and not PROGRESS_LINE.sub("", done.stderr), done.stderr
    return done


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(read(p))], ids=lambda p: p.name)
def test_the_examples_work(page, tmp_path):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "MPLBACKEND": "agg"}
    blocks = BLOCK.findall(read(page))

    code = [text for language, text in blocks if language == "python"]
    for text in code:
        if name := re.match(r"# (\w+\.py)\n", text):
            (tmp_path / name[1]).write_text(text, encoding="utf-8")
    (tmp_path / "page.py").write_text("\n".join(code), encoding="utf-8")
    assert run(f"cd '{tmp_path}' && python page.py", environment).returncode == 0

    sessions = "".join(text for language, text in blocks if language == "console")
    for example in re.split(r"(?m)^\$ ", sessions)[1:]:
        command, _, expected = example.partition("\n")
        parts = (re.escape(" ".join(part.split())) for part in expected.split("..."))
        printed = run(f"cd '{tmp_path}' && {command}", environment).stdout
        assert re.fullmatch(".*".join(parts), " ".join(printed.split())), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", read(page)):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", read(page.parent / target))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_generated_pages_are_current(tmp_path):
    build, hint = runpy.run_path(str(ROOT / "docs" / "build.py")), "run python -m docs.build"
    assert build["claims_page"]() == read(ROOT / "docs" / "claims.md"), hint
    saved = json.loads(read(ROOT / "docs" / "tutorial.ipynb"))
    assert json.loads(build["notebook"]())["cells"] == saved["cells"], hint
    build["pictures"](tmp_path)
    assert all((ROOT / "docs" / "pictures" / made.name).exists() for made in tmp_path.iterdir())
    assert "KL level curves" in read(tmp_path / "overview.svg")


CAMPAIGN = json.loads(read(campaign.RESULTS))


@pytest.mark.parametrize("id", CAMPAIGN)
def test_the_tightest_case_is_as_tight_as_the_table_says(id):
    finding = falsify(id, instance=campaign.saved_case(id)).claims[id]
    assert finding.status == "holds"
    assert finding.verdict.structural == (CAMPAIGN[id]["tightness"] is None)
    if not finding.verdict.structural:
        assert finding.tightness == pytest.approx(CAMPAIGN[id]["tightness"], rel=1e-3, abs=0)
