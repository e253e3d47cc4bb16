import shutil
from pathlib import Path

import pytest


@pytest.fixture
def files(tmp_path, monkeypatch):
    """A copy of what release 0.1.0 wrote, as the current folder and the folder of saved towns."""
    copy = shutil.copytree(Path(__file__).with_name("files"), tmp_path / "files")
    monkeypatch.chdir(copy)
    monkeypatch.setenv("QROUTE_DATA_DIR", str(copy))
    return copy
