"""The type of each column of a table, from its header and its values."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from spacy_seqlab.formats.labels.entities import MISSING, given_labels
from spacy_seqlab.formats.labels.layers import compare_columns
from spacy_seqlab.formats.labels.morphology import are_features
from spacy_seqlab.formats.labels.outside import outside_among_types
from spacy_seqlab.formats.labels.tags import are_parts_of_speech
from spacy_seqlab.formats.options import Options
from spacy_seqlab.formats.tables.column_types import (
    CHUNK,
    ENTITY,
    FEATS,
    ID,
    LABEL,
    LAYER,
    LEMMA,
    MAYBE_FEATS,
    MISC,
    SENTENCE,
    SKIP,
    TAG,
    UNKNOWN,
    UPOS,
    WORD,
    Column,
    columns_option,
    type_by_name,
)
from spacy_seqlab.formats.tables.column_values import (
    FILLERS,
    are_entity_links,
    are_numbered_labels,
    are_token_ids,
    could_be_tags,
    labels_whole_sentences,
    marks_entities,
    type_by_values,
)
from spacy_seqlab.formats.text.file import TextFile, quote

_SHOWN = 12
_MANY_WORDS = 50


def detect_column_types(
    rows: list[list[str]], header: Sequence[str] | None, file: TextFile
) -> list[str]:
    return ColumnGuess(rows, header).settled(file)


class ColumnGuess:
    """The likeliest type of each column, and the doubt if another reading is about as likely."""

    def __init__(
        self, rows: list[list[str]], header: Sequence[str] | None, options: Options | None = None
    ) -> None:
        self.columns: list[Column] = list(zip(*rows, strict=True))
        self.named = list(map(_named_type, header or [""] * len(self.columns), self.columns))
        self.types = list(map(type_by_values, self.columns, self.named))
        self.doubt = ""
        # Another reading to offer beside the likeliest: what it is for, and its changes.
        self._others: list[tuple[str, dict[int, str]]] = []
        self.lemmas = _lemmas(
            self.columns, self.having(WORD) + self.having(UNKNOWN), self.having(WORD)
        )
        self._assign(self.lemmas, SKIP)
        self._choose_words()
        # Entities whose labels could as well be tags.
        self.unprefixed: list[int] = []
        self._find_unprefixed(options)
        self._choose_entities()
        self._choose_tags()
        for type_ in [UPOS, CHUNK, MISC, LEMMA, FEATS]:
            self._keep_one(type_, self.having(type_)[:1], sure=type_ != UPOS)

    def having(self, *types: str) -> list[int]:
        return [index for index, found in enumerate(self.types) if found in types]

    def settled(self, file: TextFile) -> list[str]:
        """The types, or an error that offers them as an option."""
        cause, cure = self.doubt, f"Use {columns_option(self.types)}"
        for purpose, changes in self._others:
            cure += f" or {columns_option(self.types, changes)} {purpose}"
        if not self.having(WORD):
            cause, cure = "found no column of words", "Write each word on the row of its labels"
        elif not self.having(TAG, UPOS, ENTITY, MISC):
            cause, cure = "found no column of tags or entities", self._advice_on_labels()
        if cause:
            first = ", ".join(quote(column[0]) for column in self.columns[:_SHOWN])
            raise file.error(f"{cause} (the first row is {first})", cure)
        return self.types

    def _advice_on_labels(self) -> str:
        spare = self._spare()
        if not spare:
            return "Write each word's label beside it"
        option = columns_option(self.types, {spare[-1]: TAG})
        if self.columns[spare[-1]][0].isdigit():
            return (
                f"If the numbers in column {spare[-1] + 1} stand for entity labels, give --labels "
                f"their names in order from 0, with commas. If they are tags, use {option}"
            )
        return f"If column {spare[-1] + 1} holds tags, use {option}"

    def _spare(self) -> list[int]:
        """Columns that may be labels after all, with the likeliest last."""
        spare = [i for i in self.having(SKIP, SENTENCE) if set(self.columns[i]) - FILLERS]
        spare = [i for i in spare if self.named[i] in {UNKNOWN, LABEL} and i not in self.lemmas]
        return sorted(spare, key=lambda index: are_numbered_labels(self.columns[index]))

    def _assign(self, indices: Sequence[int], type_: str) -> None:
        for index in indices:
            self.types[index] = type_

    def _keep_one(self, type_: str, kept: list[int], sure: bool) -> None:
        candidates = self.having(type_)
        others = [index for index in candidates if index not in kept]
        self._assign(others, SKIP)
        if others and not sure:
            numbers = " and ".join(str(index + 1) for index in candidates)
            self.doubt = self.doubt or f"columns {numbers} could each be the {type_} column"
            changes = dict.fromkeys(kept, SKIP) | {others[-1]: type_}
            self._others.append((f"for column {others[-1] + 1}", changes))

    def _choose_words(self) -> None:
        if self.having(WORD):
            self._keep_one(WORD, self.having(WORD)[:1], sure=False)
            return
        candidates = self.having(UNKNOWN)
        if len(candidates) > 1 and len(self.columns) > 2:
            others = [index for index in candidates if not are_token_ids(self.columns[index])]
            if others != candidates and any(_could_be_words(self.columns[i]) for i in others):
                candidates = others
        word = _word_column(self.columns, candidates)
        if word is None:
            candidates = candidates or self.having(SKIP)
            candidates = [i for i in candidates if set(self.columns[i]) - FILLERS]
            word = max(candidates, key=lambda index: len(set(self.columns[index])), default=None)
            self.doubt = "cannot tell which column holds the words"
        if word is not None:
            self.types[word] = WORD

    def _find_unprefixed(self, options: Options | None) -> None:
        if self.having(ENTITY):
            return
        if options and options.labels:
            self._assign([i for i in self._spare() if self.columns[i][0].isdigit()][-1:], ENTITY)
        elif options and options.outside:
            candidates = [*self._spare(), *self.having(UNKNOWN, TAG, UPOS)]
            marks = MISSING if options.outside in MISSING else {options.outside}
            uses = {i: sum(value in marks for value in self.columns[i]) for i in candidates}
            self._assign(sorted(filter(uses.get, uses), key=uses.__getitem__)[-1:], ENTITY)
        else:
            for index in self.having(UNKNOWN, TAG):
                labels = given_labels(Counter(self.columns[index]))
                if (
                    self.named[index] != TAG
                    and len(labels) < _MANY_WORDS * 4
                    and outside_among_types(labels)
                ):
                    self.unprefixed.append(index)
            self._assign(self.unprefixed, ENTITY)

    def _choose_entities(self) -> None:
        candidates = self.having(ENTITY)
        spare = [
            index
            for index in candidates
            if self.named[index] != LAYER
            and (
                not marks_entities(column := self.columns[index])
                or column.count("-") * 2 > len(column)
            )
        ]
        if not any(self.named[index] != LAYER for index in candidates if index not in spare):
            spare = sorted(spare, key=lambda index: not marks_entities(self.columns[index]))[1:]
        self._assign(spare, SKIP)
        links = [index for index in self.having(ENTITY) if are_entity_links(self.columns[index])]
        if links != self.having(ENTITY):
            self._assign([index for index in links if self.named[index] != ENTITY], SKIP)
        if not self.having(ENTITY):
            self._assign(self.having(CHUNK), ENTITY)
        if len(candidates := self.having(ENTITY)) < 2:
            return
        named = [index for index in candidates if self.named[index] in {ENTITY, LABEL}]
        layers, apart = (named or candidates)[:1], []
        for index in (index for index in candidates if index != layers[0]):
            overlaps = [compare_columns(self.columns[i], self.columns[index]) for i in layers]
            if any(overlap.repeats for overlap in overlaps):
                continue
            if self.named[index] == LAYER or any(overlap.nests for overlap in overlaps):
                layers.append(index)
            elif not any(overlap.alternatives for overlap in overlaps):
                apart.append(index)
        if apart and len(named) != 1:
            numbers = " and ".join(str(index + 1) for index in sorted(layers + apart))
            self.doubt = (
                self.doubt or f"columns {numbers} hold different entities, which do not nest"
            )
            self._others.append((f"for column {layers[0] + 1} alone", dict.fromkeys(apart, SKIP)))
            layers += apart
        self._keep_one(ENTITY, layers, sure=len(named) == 1 or len(layers) > 1)

    def _choose_tags(self) -> None:
        # Beside a column that a header calls labels, one with an unknown name is something else.
        if any(name in {LABEL, TAG, UPOS, ENTITY} for name in self.named):
            self._assign(self.having(UNKNOWN), SKIP)
        unknown = self.having(UNKNOWN)
        tags = [index for index in unknown if could_be_tags(self.columns[index])]
        for ids in self.having(ID)[:1] if self.having(ENTITY) else []:
            tags = [
                i for i in tags if not labels_whole_sentences(self.columns[i], self.columns[ids])
            ]
        self._assign(unknown, SKIP)
        self._assign(tags if tags or self.having(UPOS, ENTITY) else unknown, TAG)
        if len(tags := self.having(TAG)) > 1:
            known = [index for index in tags if are_parts_of_speech(set(self.columns[index]))]
            # Between the word and its entity stand features, as in the input of CRF++.
            sure = bool(self.having(ENTITY))
            self._keep_one(TAG, known[:1] if sure else (known or tags)[:1], sure)


def _named_type(name: str, column: Column) -> str:
    if name.strip().lower() in MAYBE_FEATS:
        values = set(column) - FILLERS
        if sum(map(are_features, values)) * 2 > len(values):
            return FEATS
    return type_by_name(name)


def _could_be_words(column: Column) -> bool:
    values = set(column)
    varied = len(values) > min(_MANY_WORDS, len(column) / 2)
    return varied and sum(map(str.isupper, values)) * 2 < len(values)


def _lemmas(columns: Sequence[Column], candidates: list[int], words: list[int]) -> list[int]:
    """Of two columns whose values mostly begin alike, the one with fewer forms."""
    lemmas = []
    for left, right in combinations(candidates[:20], 2):
        pairs = zip(columns[left], columns[right], strict=True)
        alike = [a[:2].lower() == b[:2].lower() for a, b in pairs if a[:1].isalpha()]
        if sum(alike) * 2 > len(alike):
            richer = len(set(columns[right])) > len(set(columns[left])) and left not in words
            lemmas.append(left if richer else right)
    return lemmas


def _word_column(columns: Sequence[Column], candidates: list[int]) -> int | None:
    """Words are more varied than tags, less often in capitals, and usually to their left."""
    if len(candidates) < 2:
        return next(iter(candidates), None)
    kinds = {index: len(set(columns[index])) for index in candidates}
    capitals = {
        index: sum(value.isupper() for value in columns[index]) / len(columns[index])
        for index in candidates
    }
    for index in candidates:
        if all(
            kinds[index] >= 2 * kinds[other]
            or (capitals[other] - capitals[index] > 0.4 and kinds[other] < 2 * kinds[index])
            for other in candidates
            if other != index
        ):
            return index
    first = candidates[0]
    return first if kinds[first] == max(kinds.values()) else None
