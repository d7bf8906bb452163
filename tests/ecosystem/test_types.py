"""A type checker catches the caller's misspellings."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """\
import nx_tkpm
M: nx_tkpm.Matching = nx_tkpm.top_k_perfect_matching(None, 1, method="bandwidth")
nx_tkpm.sparse.type_partition(nx_tkpm.from_points([[0.0]]))
nx_tkpm.draw_matching(None, nx_tkpm.optimal_matching(None, maximize=True, size="any"))
nx_tkpm.top_k_perfect_matchng(None, 1)  # wrong
nx_tkpm.top_k_perfect_matching(None, 1, method="bandwith")  # wrong
nx_tkpm.exact_matching_blowup(None, 1, method="tute")  # wrong
nx_tkpm.sparse.type_partiton(None)  # wrong
nx_tkpm.sage.matchng(None)  # wrong
nx_tkpm.optimal_matching(None)  # wrong
nx_tkpm.optimal_matching(None, maximize=True, size="all")  # wrong
"""


def test_mypy_flags_the_wrong_lines_and_no_others(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM)
    report = subprocess.run(
        [sys.executable, "-m", "mypy", "--follow-imports=silent", "program.py"],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(Path(__file__).parents[2])},
        capture_output=True,
        text=True,
    ).stdout
    flagged = {int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line}
    assert flagged == {i for i, line in enumerate(PROGRAM.splitlines(), 1) if "wrong" in line}
