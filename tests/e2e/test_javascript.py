"""The tests in js/, under Node's own runner."""

import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.mark.parametrize("path", sorted(HERE.glob("js/*.test.js")), ids=lambda path: path.name)
def test_under_node(path):
    result = subprocess.run(["node", "--test", path], capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout
