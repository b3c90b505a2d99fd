import json
import subprocess
import sys

import pytest

SCRIPT = r"""
import logging, sys, structlog
from pegboard.process import logs
if sys.argv[1] == "terminal":
    sys.stderr = type("Terminal", (), {"isatty": lambda _: True, "flush": lambda _: None,
                                       "write": lambda _, text: sys.__stderr__.write(text)})()
logs.configure()
hostile = "a\nb\rc\x1b[2Jd\u2028e"
structlog.get_logger().warning(hostile, comp_id=hostile, among=[hostile], password="hunter2")
logging.getLogger("library").error("from %s", hostile)
"""


@pytest.mark.parametrize("kind", ["terminal", "pipe"])
def test_client_text_adds_no_line_and_a_password_is_masked(kind):
    ran = subprocess.run([sys.executable, "-c", SCRIPT, kind], capture_output=True, text=True)
    lines = ran.stderr.splitlines()
    assert len(lines) == 2, ran.stderr
    assert "hunter2" not in ran.stderr
    assert "\x1b[2J" not in ran.stderr
    if kind == "pipe":
        assert json.loads(lines[0])["comp_id"] == "a\nb\rc\x1b[2Jd\u2028e"
