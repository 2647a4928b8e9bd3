import tracemalloc

import numpy as np
import pytest

from spacy_seqlab import SeqlabError, storage
from spacy_seqlab.numeric import memory
from spacy_seqlab.storage import checked_array, checked_bounds, pack, unpacked

DATA = pack({"numbers": np.array([0, 3, 2], np.int64)})


def test_state_comes_back():
    with unpacked(DATA, "model") as state:
        assert checked_array(state, "numbers", np.int64, (3,), (0, 4)).tolist() == [0, 3, 2]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "cut short"),
        (DATA[:-1], "cut short or altered"),
        (b"x" * 100, "does not start like"),
        (b"lCRF" + bytes(100), "a CRFsuite model"),
        (DATA[:6] + b"\x63" + DATA[7:], "format 99.*Upgrade"),
    ],
)
def test_a_wrong_file_is_named(data, message):
    with pytest.raises(SeqlabError, match=f"^model: .*{message}"), unpacked(data, "model"):
        pass


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda state: checked_array(state, "other", np.int64), "'other' is missing"),
        (lambda state: checked_array(state, "numbers", np.int32), "wrong type"),
        (lambda state: checked_array(state, "numbers", np.int64, (4,)), "wrong shape"),
        (lambda state: checked_array(state, "numbers", np.int64, within=(0, 3)), "out of range"),
        (lambda state: checked_bounds(state, "numbers", 2, 3), "out of order"),
    ],
)
def test_arrays_are_checked_before_a_kernel_sees_them(read, message):
    with pytest.raises(SeqlabError, match=message), unpacked(DATA, "model") as state:
        read(state)


def test_a_model_past_the_limit_is_neither_saved_nor_held_in_memory(monkeypatch):
    state = {"zeros": np.zeros(2**23, np.uint8)}
    data = pack(state)
    monkeypatch.setattr(storage, "_SMALL_BYTES", 2**16)
    monkeypatch.setattr(storage, "_PIECE_BYTES", 2**8)
    with unpacked(data, "model") as loaded:
        assert len(loaded["zeros"]) == 2**23
    monkeypatch.setattr(storage, "MAX_UNPACKED_BYTES", 2**22)
    with pytest.raises(SeqlabError, match="could not be loaded again"):
        pack(state)
    tracemalloc.start()
    with pytest.raises(SeqlabError, match=r"^model: .*limit of 2 GB"), unpacked(data, "model"):
        pass
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20


def test_a_model_within_the_limit_may_still_be_too_large_for_the_process(monkeypatch, tmp_path):
    monkeypatch.setattr(memory, "_NOT_WORTH_ASKING", 0)
    monkeypatch.setattr(memory, "room", lambda: 10)
    with pytest.raises(SeqlabError, match=r"^model: loading .* memory"), unpacked(DATA, "model"):
        pass
    (tmp_path / "model").write_bytes(DATA)
    with pytest.raises(SeqlabError, match=r"model: reading .* memory"):
        storage.read_model(tmp_path / "model")


@pytest.mark.parametrize("dtype", [np.int16, np.uint64, np.float32, np.int8, bool])
def test_large_arrays_come_back_as_they_were(dtype):
    table = np.random.default_rng(0).integers(0, 100, (40, 30)).astype(dtype)
    with unpacked(pack({"all": [{"table": table.T}], "names": {"(planes)": "a"}}), "") as state:
        assert state["names"] == {"(planes)": "a"}
        assert np.array_equal(checked_array(state["all"][0], "table", dtype, (30, 40)), table.T)
