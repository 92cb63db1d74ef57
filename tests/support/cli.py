"""Running the command."""

import json
import os
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from twtlc.cli import main

COMMAND = [sys.executable, "-m", "twtlc"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
"""For a program that must import this checkout from any folder."""


def run(*arguments, stdin=None, code=0):
    """Run in this process, and assert the exit code."""
    result = CliRunner().invoke(main, [str(each) for each in arguments], input=stdin)
    assert result.exit_code == code, result.output
    return result


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def spawn(*arguments, **options):
    """Run as a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **options)
