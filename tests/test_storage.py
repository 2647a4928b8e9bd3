import numpy as np
import pytest

from spacy_seqlab import SeqlabError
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
