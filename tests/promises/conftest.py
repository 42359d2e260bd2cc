import shutil

import pytest

from support.release import RELEASE


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A working directory that holds a copy of the release's files."""
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path
