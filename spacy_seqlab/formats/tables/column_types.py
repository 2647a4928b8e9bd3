"""What each column of a table holds, from `--columns`, a header or the values themselves."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, groupby, pairwise

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.formats.labels.entities import MISSING, looks_like_entities
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS
from spacy_seqlab.formats.options import require_choice
from spacy_seqlab.formats.text.file import TextFile, quote
from spacy_seqlab.schemes import OUTSIDE

WORD, TAG, UPOS, ENTITY, SENTENCE = "word", "tag", "upos", "entity", "sentence"
DOCUMENT, ID, CHUNK, SKIP = "document", "id", "chunk", "_"
# Headers such as "Tag" and "POS" say that a column is labels, but not of which kind.
_LABEL = "label"
_UNKNOWN = ""

_NAMES = {
    WORD: "word words token tokens form text wordform wort palabra mot",
    TAG: "xpos xpostag",
    UPOS: "upos upostag",
    _LABEL: "tag tags label labels pos postag postags partofspeech class gold etiqueta",
    ENTITY: "entity entities ner nertag nertags nerlabel ne netag bio iob biotag iobtag",
    CHUNK: "chunk chunks chunktag chunktags",
    SENTENCE: "sentence sentenceid sentenceidx sentenceno sentencenumber sent sentid sentno sentidx"
    " sentencenum sentenceindex sentnum sid",
    DOCUMENT: "doc docid document documentid",
    ID: "id index tokenid wordid position",
    SKIP: "lemma feats head deprel deps misc start end notes comment",
}
_TYPE_BY_NAME = {name: type_ for type_, names in _NAMES.items() for name in names.split()}
_CHUNK_TYPES = {"NP", "VP", "PP", "ADJP", "ADVP", "SBAR", "PRT", "NC", "VC", "PC"}
_FILLERS = MISSING | {"-X-", "*"}
# What tables write in a sentence column on the rows after a sentence's first.
BLANKS = frozenset(["", "NA", "NaN", "nan"])
_COUNTER = re.compile(
    r"(?:s|sent|sentence|[\w.-]{0,60}[ :#_-])?[ :#]?[0-9]+(?:\.0)?", re.IGNORECASE
)
_SHOWN = 12

Column = Sequence[str]


def parse_column_types(columns: str) -> list[str]:
    """The column types that `--columns` names."""
    names = [name.strip().lower() or SKIP for name in columns.split(",")]
    types = [{"tag": TAG, "pos": UPOS}.get(name) or _type_of(name) or name for name in names]
    for type_ in types:
        if type_ not in {ID, CHUNK}:
            require_choice("--columns", type_, [WORD, TAG, UPOS, ENTITY, SENTENCE, DOCUMENT, SKIP])
        require(
            type_ == SKIP or types.count(type_) == 1,
            f"--columns names {type_} twice.\nWrite _ for a column to skip.",
        )
    require(
        WORD in types, "--columns names no word column.\nWrite, say, --columns word,tag,entity."
    )
    return types


def is_header(row: Sequence[str]) -> bool:
    types = [type_ for type_ in map(_type_of, row) if type_]
    # "sentence POS" could be a tagged word, so without a name for the word it takes three.
    return len(types) >= (2 if WORD in types else 3) and len(set(types)) > 1


def detect_column_types(
    rows: list[list[str]], header: Sequence[str] | None, file: TextFile
) -> list[str]:
    """The type of each column. Where two readings are likely, ask for `--columns`."""
    columns = list(zip(*rows, strict=True))
    named = [_type_of(name) for name in header] if header else [_UNKNOWN] * len(columns)
    types = [_type_by_values(column, name) for column, name in zip(columns, named, strict=True)]

    def having(type_: str) -> list[int]:
        return [index for index, found in enumerate(types) if found == type_]

    def assign(indices: list[int], type_: str) -> None:
        for index in indices:
            types[index] = type_

    def ambiguity(cause: str) -> SeqlabError:
        example = ([WORD, TAG] + [SKIP] * len(columns))[: min(len(columns), _SHOWN)]
        return file.error(
            f"{cause} (the first row is {', '.join(map(quote, rows[0][:_SHOWN]))})",
            f"Name each column with --columns, such as --columns {','.join(example)}. "
            "The names are word, tag, upos, entity, sentence, and _ to skip one",
        )

    assign(_lemmas(columns, having(WORD) + having(_UNKNOWN), having(WORD)), SKIP)
    if not having(WORD):
        word = _word_column(columns, having(_UNKNOWN))
        if word is None:
            raise ambiguity("cannot tell which column holds the words")
        types[word] = WORD
    # Beside a column that a header calls labels, one with an unknown name is something else.
    labels_named = any(name in {_LABEL, TAG, UPOS, ENTITY} for name in named)
    assign(having(_UNKNOWN), SKIP if labels_named else TAG)
    assign(_spare_entity_columns(columns, having(ENTITY)), SKIP)
    if not having(ENTITY):
        assign(having(CHUNK), ENTITY)
    for type_ in [WORD, TAG, UPOS, ENTITY]:
        if len(having(type_)) > 1:
            numbers = " and ".join(str(index + 1) for index in having(type_))
            raise ambiguity(f"columns {numbers} could each be the {type_} column")
    if not {TAG, UPOS, ENTITY} & set(types):
        raise ambiguity("found no column of tags or entities")
    return types


def are_chunk_types(types: Counter[str]) -> bool:
    return sum(types[type_] for type_ in _CHUNK_TYPES) * 2 > types.total()


def _type_of(name: str) -> str:
    return _TYPE_BY_NAME.get(re.sub(r"[\s#_.-]", "", name.lower()), _UNKNOWN)


def _type_by_values(column: Column, named: str) -> str:
    if named not in {_UNKNOWN, _LABEL, ID}:
        return named
    counts = Counter(column)
    values = counts.keys() - _FILLERS
    # A column of mostly dashes holds notes, such as who labelled an entity.
    if not values or (counts["-"] * 2 > len(column) and not looks_like_entities(counts)):
        return SKIP
    if named != _LABEL and _names_sentences(column, values - BLANKS):
        return SENTENCE
    if all(re.fullmatch(r"[0-9]{1,18}([-.][0-9]+)?", value) for value in values):
        return _type_of_numbers(column)
    if named == ID:
        return SKIP
    if looks_like_entities(counts):
        types = Counter(value[2:] for value in column if value[2:])
        return CHUNK if are_chunk_types(types) else ENTITY
    if values <= UNIVERSAL_TAGS:
        return UPOS
    if named == _LABEL:
        return TAG
    features = all("=" in value[1:-1] for value in values)
    return SKIP if features else _UNKNOWN


def _names_sentences(column: Column, values: set[str]) -> bool:
    """Whether it reads "Sentence: 1" and so on, or has a number on some rows only."""
    if (
        column[0] not in values
        or column[0][:2] in {"B-", "I-"}
        or not all(map(_COUNTER.fullmatch, values))
    ):
        return False
    runs = [value for value, _ in groupby(value for value in column if value in values)]
    sparse = sum(value in BLANKS for value in column) * 2 >= len(column)
    return len(runs) == len(values) <= len(column) / 2 and (sparse or column[0][0].isalpha())


def _type_of_numbers(column: Column) -> str:
    """Numbers count the words of a sentence, count the sentences, or are of no use here."""
    numbers = [int(value) for value in column if value.isdigit()]
    if numbers and all(b == a + 1 or b == numbers[0] for a, b in pairwise(numbers)):
        return ID if len(set(numbers)) > 1 or len(numbers) == 1 else SKIP
    runs = [number for number, _ in groupby(numbers)]
    return SENTENCE if len(runs) == len(set(runs)) <= len(column) / 2 else SKIP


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


def _spare_entity_columns(columns: Sequence[Column], candidates: list[int]) -> list[int]:
    """Those that mark no entity or are mostly dashes, as long as one column is left."""
    spare = [
        index
        for index in candidates
        if set(columns[index]) <= _FILLERS | {OUTSIDE}
        or columns[index].count("-") * 2 > len(columns[index])
    ]
    return spare[1:] if spare == candidates else spare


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
