"""The types of column that a table may have, and their names in `--columns` and in headers."""

import re
from collections import Counter
from collections.abc import Sequence

from spacy_seqlab.errors import require
from spacy_seqlab.formats.options import require_choice

WORD, TAG, UPOS, ENTITY, SENTENCE = "word", "tag", "upos", "entity", "sentence"
DOCUMENT, ID, CHUNK, MISC, SKIP = "document", "id", "chunk", "misc", "_"
LEMMA, FEATS = "lemma", "feats"
# Headers such as "Tag" and "POS" say that a column is labels, but not of which kind.
LABEL = "label"
# A header's name for entities inside those of another column.
LAYER = "layer"
UNKNOWN = ""

_NAMES = {
    WORD: "word words token tokens form text wordform wort palabra mot",
    TAG: "xpos xpostag",
    UPOS: "upos upostag",
    LEMMA: "lemma lemmas",
    FEATS: "feats ufeats",
    LABEL: "tag tags label labels pos postag postags partofspeech class gold etiqueta",
    ENTITY: "entity entities ner nertag nertags nerlabel ne netag bio iob biotag iobtag"
    " ner1 necoarselit",
    LAYER: "nested nenested inner nerinner",
    MISC: "misc",
    CHUNK: "chunk chunks chunktag chunktags",
    SENTENCE: "sentence sentenceid sentenceidx sentenceno sentencenumber sent sentid sentno sentidx"
    " sentencenum sentenceindex sentnum sid",
    DOCUMENT: "doc docid document documentid",
    ID: "id index tokenid wordid position",
    SKIP: "head deprel deps start end notes comment"
    " necoarsemeto nefinelit nefinemeto nefinecomp nellit nelmeto",
}
_TYPE_BY_NAME = {name: type_ for type_, names in _NAMES.items() for name in names.split()}
# These may head a column of tags too, so its values decide.
MAYBE_FEATS = frozenset(["morph", "morphs", "morphology", "features"])
_OPTION_NAMES = {"tag": TAG, "pos": UPOS} | dict.fromkeys(MAYBE_FEATS, FEATS)
_CHUNK_TYPES = {"NP", "VP", "PP", "ADJP", "ADVP", "SBAR", "PRT", "NC", "VC", "PC"}
# What tables write in a sentence column on the rows after a sentence's first.
BLANKS = frozenset(["", "NA", "NaN", "nan"])
_LAYER_NAME = re.compile(r"(?:ner?|entity)(?:[2-9]|[1-9][0-9])")

Column = Sequence[str]


def parse_column_types(columns: str) -> list[str]:
    """The column types that `--columns` names."""
    names = [name.strip().lower() or SKIP for name in columns.split(",")]
    types = [_OPTION_NAMES.get(name) or type_by_name(name) or name for name in names]
    types = [ENTITY if type_ == LAYER else type_ for type_ in types]
    types = [
        SKIP if type_ in {LEMMA, FEATS} and type_ in types[:index] else type_
        for index, type_ in enumerate(types)
    ]
    choices = [WORD, TAG, UPOS, LEMMA, FEATS, ENTITY, SENTENCE, DOCUMENT, SKIP]
    for type_ in types:
        if type_ not in {ID, CHUNK, MISC}:
            require_choice("--columns", type_, choices)
        require(
            type_ in {SKIP, ENTITY, SENTENCE} or types.count(type_) == 1,
            f"--columns names {type_} twice.\nWrite _ for a column to skip.",
        )
    require(
        WORD in types, "--columns names no word column.\nWrite, say, --columns word,tag,entity."
    )
    return types


def is_header(row: Sequence[str]) -> bool:
    types = [type_ for type_ in map(type_by_name, row) if type_]
    # "sentence POS" could be a tagged word, so without a name for the word it takes three.
    return len(types) >= (2 if WORD in types else 3) and len(set(types)) > 1


def are_chunk_types(types: Counter[str]) -> bool:
    return sum(types[type_] for type_ in _CHUNK_TYPES) * 2 > types.total()


def type_by_name(name: str) -> str:
    plain = re.sub(r"[\s#_.-]", "", name.lower())
    return LAYER if _LAYER_NAME.fullmatch(plain) else _TYPE_BY_NAME.get(plain, UNKNOWN)


def columns_option(types: Sequence[str], changes: dict[int, str] | None = None) -> str:
    """The option that gives these types, with some changed."""
    names = ((changes or {}).get(index, type_) for index, type_ in enumerate(types))
    return f"--columns {','.join(names)}"
