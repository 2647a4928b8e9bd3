import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_seqlab.numeric.hash_table import ABSENT, KeyIndex, number_keys

key_lists = st.lists(st.integers(0, 9) | st.integers(0, 2**64 - 1))


@given(key_lists, key_lists)
def test_keys_are_numbered_as_a_dict_would(keys, queries):
    expected = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    numbers, distinct = number_keys(np.array(keys, np.uint64))
    assert numbers.tolist() == [expected[key] for key in keys]
    assert distinct.tolist() == list(expected)
    found = KeyIndex(distinct).find(np.array(queries + keys, np.uint64))
    assert found.tolist() == [expected.get(key, ABSENT) for key in queries + keys]


def test_numbering_outgrows_its_first_table():
    distinct = np.random.default_rng(0).permutation(200_000).astype(np.uint64)
    numbers, found = number_keys(np.tile(distinct, 2))
    assert (found == distinct).all()
    assert (numbers == np.tile(np.arange(len(distinct)), 2)).all()
