"""CoNLL-U and JSONL from arrays, as `conllu` and `jsonl` would write them from sentences.

A token's text is a few pieces, and each distinct piece is formatted once, so no Python runs for
each token.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise
from json.encoder import encode_basestring as quoted
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spacy.morphology import Morphology

from spacy_seqlab.features.tally import combined
from spacy_seqlab.formats.labels.morphology import in_ud_order
from spacy_seqlab.formats.writers.conllu import heading, misc_cell, range_line
from spacy_seqlab.formats.writers.jsonl import as_line
from spacy_seqlab.formats.writers.rows import EMPTY
from spacy_seqlab.numeric.arrays import Bools, Ints, Keys, bounds_from_lengths
from spacy_seqlab.numeric.hash_table import number_keys, occurrences
from spacy_seqlab.schemes import OUTSIDE

Pieces = NDArray[np.object_]


@dataclass
class TaggedTexts:
    """Some texts, with an entry in each array for each token. A string id of 0 is no label.

    Every label must pass `is_plain`, and a word that is not whitespace must hold none.
    """

    texts: Sequence[str]
    bounds: Ints  # of each text's tokens
    strings: Mapping[int, str]
    words: Keys
    is_whitespace: Bools
    spaces: Bools  # whether one follows
    in_multiword: Bools  # as a word after the first
    starts_sentence: Bools  # never at whitespace, and always at a text's first word
    starts_paragraph: Bools | None  # None where each text is a line, and so is not marked
    tags: Keys
    upos: Keys
    morphs: Keys
    lemmas: Keys
    entity_types: Keys | None  # None if entities are not predicted
    in_entity: Bools  # as a token after the first


def conllu_blocks(tagged: TaggedTexts) -> list[str]:
    strings, kept = tagged.strings, np.flatnonzero(~tagged.is_whitespace)
    spaces = tagged.spaces | np.append(tagged.is_whitespace[1:], True)
    spaces[tagged.bounds[1:] - 1] = True
    words, spaces, in_multiword = tagged.words[kept], spaces[kept], tagged.in_multiword[kept]
    bounds = np.append(np.flatnonzero(tagged.starts_sentence[kept]), len(kept))
    numbers = _places(bounds) + 1

    @cache
    def analysis(upos: int, tag: int, morph: int) -> str:
        cells = strings[upos], strings[tag], in_ud_order(strings[morph]), "", "", ""
        return "".join(f"{cell or EMPTY}\t" for cell in cells)

    def labelled(word: int, lemma: int, upos: int, tag: int, morph: int) -> str:
        return f"{strings[word]}\t{strings[lemma] or EMPTY}\t{analysis(upos, tag, morph)}"

    def misc(type_: int, goes_on: bool, space: bool) -> str:
        label = f"{'I' if goes_on else 'B'}-{strings[type_]}" if type_ else OUTSIDE
        return misc_cell([] if tagged.entity_types is None else [label], space, 0) + "\n"

    ids, misc_spaces = _pieces("{}\t".format, numbers), spaces.copy()
    for first, end in _runs(in_multiword):
        text = "".join(map(strings.__getitem__, words[first:end].tolist()))
        line = range_line(numbers[first], numbers[end - 1], text, spaces[end - 1])
        ids[first], misc_spaces[first:end] = f"{line}\n{ids[first]}", True
    labels = (column[kept] for column in (tagged.lemmas, tagged.upos, tagged.tags, tagged.morphs))
    types = np.zeros_like(words) if tagged.entity_types is None else tagged.entity_types[kept]
    cells = _pieces(labelled, words, *labels)
    lines = _joined(bounds, ids, cells, _pieces(misc, types, tagged.in_entity[kept], misc_spaces))

    spaces[bounds[1:] - 1] = False
    texts = _joined(bounds, _pieces(lambda word, space: strings[word] + " " * space, words, spaces))
    starts = kept[bounds[:-1]]
    if tagged.starts_paragraph is None:
        headings = [heading(False, False)] * len(starts)
    else:
        opens = np.diff(np.searchsorted(tagged.bounds, starts, side="right"), prepend=0) > 0
        headings = _pieces(heading, opens, tagged.starts_paragraph[starts]).tolist()
    return list(map("{}{}\n{}\n".format, headings, texts, lines))


def jsonl_lines(tagged: TaggedTexts) -> list[str]:
    strings, bounds, ids = tagged.strings, tagged.bounds, _places(tagged.bounds)
    numbers, distinct = number_keys(tagged.words)
    words = list(map(strings.__getitem__, distinct.tolist()))
    lengths = np.fromiter(map(len, words), np.int64, len(words))[numbers]
    offsets = bounds_from_lengths(lengths + tagged.spaces)
    starts = offsets[:-1] - np.repeat(offsets[bounds[:-1]], np.diff(bounds))
    ends = starts + lengths
    # Whitespace that opens a text is the start of its first sentence.
    opens = tagged.starts_sentence.copy()
    sentences = np.flatnonzero(opens)
    opens[sentences[np.searchsorted(sentences, bounds[:-1])]] = False
    opens[bounds[:-1]] = True

    def rest(space: bool, tag: int, upos: int, morph: int, lemma: int, opens: bool) -> str:
        members = _members(space, strings[tag], strings[upos], strings[morph])
        members += f', "lemma": {quoted(strings[lemma])}' if lemma else ""
        return members + ', "sent_start": true' * opens + "}, "

    tokens = _joined(
        bounds,
        np.array([f'{{"text": {quoted(word)}, "start": ' for word in words], object)[numbers],
        _pieces('{}, "end": '.format, starts),
        _pieces('{}, "id": '.format, ends),
        _pieces(str, ids),
        _pieces(rest, tagged.spaces, tagged.tags, tagged.upos, tagged.morphs, tagged.lemmas, opens),
    )
    spans = [""] * len(tokens)
    if (types := tagged.entity_types) is not None:
        firsts = np.flatnonzero((types != 0) & ~tagged.in_entity)
        lasts = np.flatnonzero((types != 0) & ~np.append(tagged.in_entity[1:], False))
        columns = starts[firsts], ends[lasts], ids[firsts], ids[lasts], types[firsts]
        found = [
            f'{{"start": {start}, "end": {end}, "token_start": {first}, "token_end": {last}, '
            f'"label": {quoted(strings[type_])}}}'
            for start, end, first, last, type_ in _rows(columns)
        ]
        shares = pairwise(np.searchsorted(firsts, bounds).tolist())
        spans = [f', "spans": [{", ".join(found[a:b])}]' for a, b in shares]
    return [
        as_line(f'{{"text": {quoted(text)}, "tokens": [{own.removesuffix(", ")}]{entities}}}')
        for text, own, entities in zip(tagged.texts, tokens, spans, strict=True)
    ]


@lru_cache(maxsize=4096)
def _members(space: bool, tag: str, upos: str, morph: str) -> str:
    members = {"tag": tag, "pos": upos, "morph": morph}
    spelt = members | {"morph": Morphology.dict_to_feats(Morphology.feats_to_dict(morph))}
    labels = (f', "{key}": {quoted(spelt[key])}' for key, value in members.items() if value)
    return f', "ws": {"true" if space else "false"}{"".join(labels)}'


def _pieces(spell: Callable[..., str], *columns: NDArray[Any]) -> Pieces:
    """`spell` of each token's values in the columns."""
    numbers, keys = number_keys(combined(*(column.astype(np.uint64) for column in columns)))
    places = occurrences(numbers, len(keys))
    texts = map(spell, *(column[places].tolist() for column in columns))
    return np.fromiter(texts, object, len(keys))[numbers]


def _joined(bounds: Ints, *columns: Pieces) -> list[str]:
    """The pieces of each run of tokens, token by token."""
    pieces = np.stack(columns, axis=1).ravel()
    return ["".join(pieces[a:b].tolist()) for a, b in pairwise((bounds * len(columns)).tolist())]


def _places(bounds: Ints) -> Ints:
    """Each token's place in its run."""
    return np.arange(bounds[-1]) - np.repeat(bounds[:-1], np.diff(bounds))


def _runs(goes_on: Bools) -> list[list[int]]:
    """The start and end of each run of tokens in which all but the first go on."""
    edges = np.flatnonzero(np.diff(goes_on, append=False)).reshape(-1, 2)
    return (edges + np.array([0, 1])).tolist()


def _rows(columns: Sequence[NDArray[Any]]) -> Any:
    return zip(*(column.tolist() for column in columns), strict=True)
