import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


def blocks(page):
    return re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.S)


def shell(script):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.check_output(["bash", "-ec", script], cwd=ROOT, env=os.environ | {"PATH": path}, text=True)


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_readme_s_event_gets_the_proposal_that_it_quotes(client):
    said = shell(blocks("README.md")[1].replace("http://127.0.0.1:8080", str(client.base_url).rstrip("/")))
    quoted = re.findall(r'"([A-Z0-9][^"]*\.)"', (ROOT / "README.md").read_text())
    assert len(quoted) == 2
    assert [sentence for sentence in quoted if sentence not in said] == []


def test_the_repair_examples_run():
    first, second = blocks("docs/repair.md")[0].splitlines()
    assert blocks("README.md")[2].strip() == first
    first, second = (f"{command} --time-limit 300" for command in (first, second))
    assert "Call in Yellow" in shell(first)
    assert [found["orders"] for found in json.loads(shell(second))["alternatives"]] == [["B", "calm"]]


def test_every_link_between_pages_leads_to_a_file():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
