"""Runs the Python of docs/researcher.md, on the module that the page exports. `scripts/test-exports` runs this."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"


class Manual(unittest.TestCase):
    def test_the_researchers_python_prints_what_the_page_shows(self) -> None:
        page = (DOCS / "researcher.md").read_text(encoding="utf-8")
        commands = re.findall(r"^(?:\$ )?sepinn (train .*|export .*\.py)$", page, re.MULTILINE)
        (session,) = re.findall(r"```pycon\n(.*?)```", page, re.DOTALL)
        with tempfile.TemporaryDirectory() as folder:
            shutil.copy(DOCS / "examples/notch.toml", folder)
            for command in commands:
                arguments = [os.environ["SEPINN"], *shlex.split(command)]
                subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
            Path(folder, "session.txt").write_text(session, encoding="utf-8")
            doctest = [sys.executable, "-m", "doctest", "session.txt"]
            result = subprocess.run(doctest, cwd=folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout)
