import numpy as np
import pytest

from spacy_seqlab.numeric.arrays import bounds_from_lengths
from spacy_seqlab.numeric.simd import pad_rows
from spacy_seqlab.numeric.sparse_rows import SparseRows


def dense(rows):
    identity = pad_rows(np.eye(rows.n_columns), 0, np.float32)
    return rows.times(identity)[:, : rows.n_columns]


@pytest.mark.parametrize("weighted", [False, True])
def test_sparse_rows_act_as_the_dense_matrix(weighted, monkeypatch):
    monkeypatch.setattr("spacy_seqlab.numeric.sparse_rows._SHARD_ENTRIES", 50)
    random = np.random.default_rng(0)
    matrix = random.integers(1, 9 if weighted else 2, (40, 20)) * (random.random((40, 20)) < 0.4)
    matrix[[0, 7, 39]] = 0
    values = matrix[matrix > 0].astype(np.float32) if weighted else None
    bounds = bounds_from_lengths(np.count_nonzero(matrix, axis=1))
    rows = SparseRows(bounds, np.nonzero(matrix)[1].astype(np.int32), 20, values)

    np.testing.assert_equal(dense(rows), matrix)
    np.testing.assert_equal(dense(rows.transposed()), matrix.T)
    np.testing.assert_equal(dense(rows.select(np.array([5, 0, 5, 2]))), matrix[[5, 0, 5, 2]])
    last_half_reversed = np.array([-1] * 10 + list(range(9, -1, -1)))
    np.testing.assert_equal(dense(rows.renumbered(last_half_reversed, 10)), matrix[:, :9:-1])


def test_a_product_in_double_precision_is_summed_without_drift():
    length, term = 3_000_000, np.float32(1 / 9)
    rows = SparseRows(np.array([0, length]), np.zeros(length, np.int32), 1)
    total = rows.times(pad_rows(np.array([[term]]), 0, np.float32), np.zeros((1, 16)))
    assert total[0, 0] == length * float(term)
