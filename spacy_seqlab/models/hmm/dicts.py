"""Probabilities as users write and read them: dicts, in which a missing entry is zero."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.models.hmm.estimate import Estimate
from spacy_seqlab.models.hmm.tables import ROUNDING, Tables, check_size
from spacy_seqlab.models.targets import check_label_count
from spacy_seqlab.models.words import check_savable
from spacy_seqlab.numeric.arrays import Floats

Row = Mapping[str, float]
Rows = Mapping[str, Row]


def read_tables(
    start: Row, transitions: Rows, emissions: Rows, stop: Row | None
) -> tuple[list[str], Tables]:
    """The labels, in the order of `emissions`, and the tables."""
    for name, rows in (("transitions", transitions), ("emissions", emissions)):
        for label, row in _items(name, rows):
            _check_row(f"{name}[{label!r}]", row)
    _check_row("start", start)
    _check_row("stop", {} if stop is None else stop)
    labels = list(map(str, emissions))
    vocabulary = list(dict.fromkeys(str(word) for row in emissions.values() for word in row))
    require(vocabulary, "emissions has no words. Give a dict such as {'NN': {'dog': 0.5}}.")
    require(all(labels), "emissions has a state with an empty name. Give it a name.")
    check_label_count(labels)
    check_size(len(vocabulary), len(labels))
    check_savable([labels, vocabulary])
    numbers = {label: number for number, label in enumerate(labels)}

    def states(place: str, row: Mapping[str, Any]) -> list[int]:
        for label in row:
            require(
                label in numbers,
                f"{place} has the state {label!r}, which is not in emissions. Correct its name or "
                "give its words. For a stop state, pass stop={state: probability} in its place.",
            )
        return [numbers[label] for label in row]

    moves = np.zeros((len(labels) + 1, len(labels) + 1))
    moves[-1, states("start", start)] = list(start.values())
    for state, (label, row) in zip(
        states("transitions", transitions), transitions.items(), strict=True
    ):
        moves[state, states(f"transitions[{label!r}]", row)] = list(row.values())
    if stop is not None:
        moves[states("stop", stop), -1] = list(stop.values())
        require(moves[:, -1].any(), "stop lets no sequence end. Give a probability, or omit it.")
    require(moves[-1].any(), "start lets no sequence begin. Give some state a probability.")
    rows_of = {word: number for number, word in enumerate(vocabulary)}
    emitted = np.zeros((len(vocabulary), len(labels)))
    for state, row in enumerate(emissions.values()):
        emitted[[rows_of[word] for word in row], state] = list(row.values())

    _check_sum("start", moves[-1])
    for state, label in enumerate(labels):
        _check_sum(f"transitions[{label!r}]" + " with its stop" * bool(stop), moves[state])
        _check_sum(f"emissions[{label!r}]", emitted[:, state])
    return labels, Tables(vocabulary, moves, emitted, stop is not None)


def _items(place: str, table: Any) -> Any:
    if not isinstance(table, Mapping):
        raise SeqlabError(f"{place} is a {type(table).__name__}. Give a dict with strings as keys.")
    for key in table:
        if not isinstance(key, str):
            raise SeqlabError(f"{place} has the key {key!r}. Convert it with str().")
    return table.items()


def _check_row(place: str, row: Any) -> None:
    for key, value in _items(place, row):
        if not (isinstance(value, Real) and 0 <= float(value) <= 1 + ROUNDING):
            raise SeqlabError(f"{place}[{key!r}] is {value!r}. Give a probability from 0 to 1.")


def _check_sum(place: str, row: Floats) -> None:
    require(
        row.sum() <= 1 + ROUNDING,
        f"{place} sums to {row.sum():.7g}, which is more than 1. Divide it by its sum.",
    )


def first_order(parameters: Tables | Estimate) -> Tables:
    """With one state a label, in which a fitted model's states mix by their counts."""
    if isinstance(parameters, Tables):
        return parameters
    counts = parameters.counts
    words, states, chances = parameters.lexicon.entries()
    check_size(len(counts.vocabulary), counts.n_labels)
    emissions = np.zeros((len(counts.vocabulary), counts.n_labels))
    mixed = chances * parameters.state_shares[states]
    np.add.at(emissions, (words, counts.state_labels[states]), mixed)
    return Tables(counts.vocabulary, parameters.transitions, emissions, True)


def as_row(names: list[str], values: Floats) -> dict[str, float]:
    """Values past the last name are left out."""
    present = np.flatnonzero(values[: len(names)])
    return dict(zip([names[i] for i in present], values[present].tolist(), strict=True))
