import errno
import os
import pickle

import pytest

from spacy_seqlab.numeric import kernel_files
from spacy_seqlab.numeric.kernel_files import KernelFiles, KernelKey

KEY = KernelKey("toy.sums", "a" * 64, "add(int64)")
NEWER = KEY._replace(stamp="b" * 64)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: data[:-1] + b"?",
        lambda data: pickle.dumps({"a valid": "pickle"}),
        lambda data: NEWER.checksum(b"other code") + b"other code",
    ],
)
def test_a_damaged_file_is_ignored_and_then_replaced(tmp_path, damage):
    files, file = KernelFiles([tmp_path]), tmp_path / KEY.file_name
    files.save(KEY, b"code")
    file.write_bytes(damage(file.read_bytes()))
    assert files.load(KEY) is None
    files.save(KEY, b"code")
    assert files.load(KEY) == b"code"


def test_processes_of_two_releases_keep_their_kernels_apart(tmp_path):
    old, new = KernelFiles([tmp_path]), KernelFiles([tmp_path])
    new.save(NEWER, b"new")
    old.save(KEY, b"old")
    assert (old.load(KEY), new.load(NEWER)) == (b"old", b"new")
    assert new.load(NEWER._replace(variant="add(float64)")) is None


def test_stale_kernels_and_abandoned_drafts_are_removed(tmp_path):
    files = KernelFiles([tmp_path])
    for key in KEY, NEWER, NEWER._replace(module="toy.moved"):
        files.save(key, b"code")
    for name in ".abandoned.part", ".in-use.part":
        (tmp_path / name).touch()
    os.utime(tmp_path / ".abandoned.part", (0, 0))
    files.remove_stale({NEWER.module: NEWER.stamp}.get)
    assert {file.name for file in tmp_path.iterdir()} == {NEWER.file_name, ".in-use.part"}


def test_a_read_only_folder_is_still_read(tmp_path, monkeypatch):
    image, home = tmp_path / "image", tmp_path / "home"
    KernelFiles([image]).save(KEY, b"code")
    assert KernelFiles([home, image]).load(KEY) is None
    monkeypatch.setattr(kernel_files, "_is_writable", lambda folder: folder == home)
    assert KernelFiles([image, home]).load(KEY) == KernelFiles([image]).load(KEY) == b"code"


def test_a_full_disk_is_reported_once_and_leaves_no_file(tmp_path, monkeypatch, capsys):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(os, "fsync", fail)
    files = KernelFiles([tmp_path])
    files.save(KEY, b"code")
    files.save(NEWER, b"code")
    assert capsys.readouterr().err.count("No space left). Set NUMBA_CACHE_DIR") == 1
    assert not list(tmp_path.iterdir())


def test_processes_that_follow_each_other_share_one_notice(tmp_path, capsys):
    for _ in range(3):
        KernelFiles([tmp_path]).announce_compiling()
    assert capsys.readouterr().err.count("compiling") == 1
    os.utime(tmp_path / "last-compiled", (0, 0))
    KernelFiles([tmp_path]).announce_compiling()
    assert "compiling" in capsys.readouterr().err
