import tarfile
from pathlib import Path

import pytest

RELEASES = sorted(Path(__file__).parent.glob("v*"))


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder that make.py wrote."""
    return request.param


@pytest.fixture(scope="session")
def unpacked(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp(release.name)
    with tarfile.open(release / "fixtures.tar.xz") as tar:
        for entry in tar:
            (folder / entry.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / entry.name).write_bytes(tar.extractfile(entry).read())
    return folder


@pytest.fixture
def among_fixtures(unpacked, monkeypatch):
    """The pipelines' configs name their word lists by relative paths."""
    monkeypatch.chdir(unpacked)
