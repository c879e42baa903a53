import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform == "win32", reason="its time limit is a POSIX timer")
def test_every_parser_reads_its_samples_and_survives_some_mutations():
    script = Path(__file__).parents[1] / "scripts" / "fuzz.py"
    done = subprocess.run([sys.executable, script, "--count", "60"], capture_output=True, text=True)
    assert (done.returncode, done.stdout.count(" 0 failures")) == (0, 19), done.stdout + done.stderr
