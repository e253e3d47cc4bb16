import shutil
from pathlib import Path

import pytest


@pytest.fixture
def copy_of(tmp_path, monkeypatch):
    """Makes a copy of what a release wrote the current folder, and the folder of saved towns."""

    def copy_of(name):
        copy = shutil.copytree(Path(__file__).with_name(name), tmp_path / name, copy_function=shutil.copy)
        monkeypatch.chdir(copy)
        monkeypatch.setenv("QROUTE_DATA_DIR", str(copy))
        return copy

    return copy_of


@pytest.fixture
def files(copy_of):
    return copy_of("files")


@pytest.fixture
def files_0_2(copy_of):
    return copy_of("files-0.2")
