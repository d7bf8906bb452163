"""Every example in the docstrings, the README and the manual."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import networkx as nx
import pytest

import nx_tkpm

ROOT = Path(__file__).parent.parent
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if ">>>" in page.read_text()
]
MODULES = [nx_tkpm, nx_tkpm.sparse, nx_tkpm.sage, nx_tkpm.symbolic]
PUBLIC = {f"{m.__name__}.{name}": getattr(m, name) for m in MODULES for name in m.__all__}


def check(text, name, names):
    matplotlib.use("Agg")
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(
        test
    )
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("name", [name for name in PUBLIC if not isinstance(PUBLIC[name], type)])
def test_docstring(name):
    check(PUBLIC[name].__doc__, name, {"nx": nx, "nx_tkpm": nx_tkpm})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    check("\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(), re.DOTALL)), page.name, {})


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs" / "api.md").read_text().split()
    assert [name for name in PUBLIC if name.removeprefix("nx_tkpm.") not in reference] == []


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("demo", ["(optimal: True)", "2,000 nodes"]),
        ("karate_quota", ["[1, 3, 5, 7, 9, 11, 13, 15, 17]", "an odd number of red edges"]),
        ("pair_people", ["total gap 315", "Sits out: player 4", "worst gap 185"]),
        ("sweep", ["no perfect matching, barrier [", "optimal> after"]),
        ("picture", []),
        ("worked", ["value=378, optimal", "value=373"]),
    ],
)
def test_script(script, expected, tmp_path):
    command = [sys.executable, ROOT / "docs" / "examples" / f"{script}.py"]
    output = subprocess.check_output(
        command, cwd=tmp_path, env=os.environ | {"MPLBACKEND": "Agg"}, text=True
    )
    assert [words for words in expected if words not in output] == []
    assert output or (tmp_path / "blowup.png").exists()
