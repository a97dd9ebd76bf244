"""Points the tests, and the processes they start, at the release build. `make test` makes it."""

import os
import signal
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RELEASE = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"

os.environ["FRAT_LIBRARY"] = str(RELEASE / ("libfrat.dylib" if sys.platform == "darwin" else "libfrat.so"))
os.environ["PYTHONPATH"] = str(ROOT / "python")
folders = [RELEASE, ROOT / "build" / "solvers", Path(sys.executable).parent, os.environ["PATH"]]
os.environ["PATH"] = os.pathsep.join(map(str, folders))
sys.path.insert(0, str(ROOT / "python"))
# A shell starts a background job with Ctrl-C ignored, which the tests that send it would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
