"""Sparse matrices, and their product with a table of label scores."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_from_lengths, select_runs
from spacy_seqlab.numeric.jit import in_place_kernel
from spacy_seqlab.numeric.memory import require_room
from spacy_seqlab.numeric.simd import LANES, aligned_rows, filled, load, prefetch, store, widened
from spacy_seqlab.numeric.threads import map_shards

_SHARD_ENTRIES = 1 << 17
_LOOK_AHEAD = np.uint64(24)


@dataclass(frozen=True)
class SparseRows:
    """Row `i` has `values` (or ones) in `columns[bounds[i] : bounds[i + 1]]`."""

    bounds: Ints  # int64
    columns: Ints  # int32
    n_columns: int
    values: Floats | None = None  # float32

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @classmethod
    def stacked(cls, parts: Sequence["SparseRows"], n_columns: int) -> "SparseRows":
        """The rows of each part in turn. The parts hold only ones."""
        lengths = np.concatenate([np.diff(part.bounds) for part in parts])
        columns = np.concatenate([part.columns for part in parts])
        return cls(bounds_from_lengths(lengths), columns, n_columns)

    def times(self, table: Floats, out: Floats | None = None) -> Floats:
        """The matrix product with `table`, whose width is whole vectors.

        It is summed in the precision of `table` or `out`, whichever is higher.
        """
        product = aligned_rows(len(self), table.shape[1], table.dtype) if out is None else out

        def multiply(first: int, last: int) -> None:
            sum_rows(self.bounds, self.columns, self.values, table, product, first, last)

        map_shards(multiply, self.bounds, _SHARD_ENTRIES)
        return product

    def times_sparse(self, table: "SparseRows") -> "SparseRows":
        """The product of a matrix of ones. If `table` has values, a row's repeats are summed."""
        factors = self.bounds, self.columns, table.bounds, table.columns
        lengths = np.zeros(len(self), np.int64)
        _count_products(*factors, table.values is not None, np.full(table.n_columns, -1), lengths)
        bounds = bounds_from_lengths(lengths)
        require_room(int(bounds[-1]) * (4 if table.values is None else 8))
        columns = np.empty(bounds[-1], np.int32)
        values = None if table.values is None else np.zeros(bounds[-1], np.float32)
        _multiply(*factors, table.values, np.full(table.n_columns, -1), columns, values)
        return SparseRows(bounds, columns, table.n_columns, values)

    def transposed(self) -> "SparseRows":
        counts = np.zeros(self.n_columns, np.int64)
        _count(self.columns, counts)
        bounds = bounds_from_lengths(counts)
        rows = np.empty_like(self.columns)
        values = None if self.values is None else np.empty_like(self.values)
        _transpose(self.bounds, self.columns, self.values, bounds.copy(), rows, values)
        return SparseRows(bounds, rows, len(self), values)

    def select(self, rows: Ints) -> "SparseRows":
        """These rows, in this order."""
        entries, bounds = select_runs(self.bounds, rows)
        values = None if self.values is None else self.values[entries]
        return SparseRows(bounds, self.columns[entries], self.n_columns, values)

    def renumbered(self, new_numbers: Ints, n_columns: int) -> "SparseRows":
        """With column `j` moved to `new_numbers[j]`, or dropped if that is negative."""
        numbers = new_numbers.astype(np.int32, copy=False)
        bounds, columns = np.empty_like(self.bounds), np.empty_like(self.columns)
        _renumber(self.bounds, self.columns, numbers, bounds, columns)
        values = None if self.values is None else self.values[(numbers >= 0)[self.columns]]
        return SparseRows(bounds, columns[: bounds[-1]], n_columns, values)


# NumPy would do these two through 64-bit copies of the largest array in training.
@in_place_kernel
def _count(columns: Ints, counts: Ints) -> None:
    for column in columns:
        counts[column] += 1


@in_place_kernel
def _renumber(bounds: Ints, columns: Ints, numbers: Ints, new_bounds: Ints, kept: Ints) -> None:
    count = new_bounds[0] = 0
    for row in range(len(bounds) - 1):
        for entry in range(bounds[row], bounds[row + 1]):
            kept[count] = numbers[columns[entry]]
            count += kept[count] >= 0
        new_bounds[row + 1] = count


@in_place_kernel
def sum_rows(
    bounds: Ints,
    columns: Ints,
    values: Floats | None,
    table: Floats,
    out: Floats,
    first: int,
    last: int,
) -> None:
    final = np.uint64(len(columns) - 1)
    for row in range(first, last):
        for lane in range(0, table.shape[1], LANES):
            total = widened(filled(table, 0.0), out)
            # Unsigned, so that Numba does not test each index for counting from the end.
            for entry in range(np.uint64(bounds[row]), np.uint64(bounds[row + 1])):
                prefetch(table, columns[min(entry + _LOOK_AHEAD, final)], lane)
                term = widened(load(table, columns[entry], lane), out)
                total += term if values is None else term * values[entry]
            store(out, row, lane, total)


@in_place_kernel
def _transpose(
    bounds: Ints,
    columns: Ints,
    values: Floats | None,
    next_free: Ints,
    new_columns: Ints,
    new_values: Floats | None,
) -> None:
    for row in range(len(bounds) - 1):
        for entry in range(bounds[row], bounds[row + 1]):
            place = next_free[columns[entry]]
            next_free[columns[entry]] += 1
            new_columns[place] = row
            if values is not None and new_values is not None:
                new_values[place] = values[entry]


@in_place_kernel
def _count_products(
    bounds: Ints,
    keys: Ints,
    table_bounds: Ints,
    table_columns: Ints,
    sums: bool,
    last_row: Ints,
    lengths: Ints,
) -> None:
    for row in range(len(lengths)):
        for key in keys[bounds[row] : bounds[row + 1]]:
            for column in table_columns[table_bounds[key] : table_bounds[key + 1]]:
                lengths[row] += not sums or last_row[column] != row
                last_row[column] = row


@in_place_kernel
def _multiply(
    bounds: Ints,
    keys: Ints,
    table_bounds: Ints,
    table_columns: Ints,
    table_values: Floats | None,
    last_place: Ints,
    columns: Ints,
    values: Floats | None,
) -> None:
    count = 0
    for row in range(len(bounds) - 1):
        start = count
        for key in keys[bounds[row] : bounds[row + 1]]:
            for entry in range(table_bounds[key], table_bounds[key + 1]):
                column = table_columns[entry]
                if values is None or last_place[column] < start:
                    columns[count], last_place[column] = column, count
                    count += 1
                if values is not None and table_values is not None:
                    values[last_place[column]] += table_values[entry]
