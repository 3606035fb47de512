"""The modules of the first release import under the names that they had."""

import subprocess
import sys

import pytest

from tests.support.processes import ROOT

MOVED = """access action call cors deadline endpoint errors events gemini hosting leaving listing log page
passwords posting profanity publisher reply request seats services settings text""".split()  # noqa: SIM905


@pytest.mark.parametrize("statement", ["import lib.{0} as old", "from lib import {0} as old"])
def test_an_old_name_gives_the_same_module_with_a_warning(statement):
    check = "; assert old.__name__.count('.') == 2 and sys.modules[old.__name__] is old"
    program = "\n".join(["import sys", *((statement + check).format(name) for name in MOVED)])
    result = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert [name for name in MOVED if f"DeprecationWarning: lib.{name} is now" not in result.stderr] == []
