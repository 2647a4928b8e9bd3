"""A user's dictionary: a row for each analysis of a form, in a table or in Python."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from spacy.morphology import Morphology
from spacy.strings import StringStore

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.formats.labels.morphology import are_features
from spacy_seqlab.formats.labels.tags import UNIVERSAL_TAGS
from spacy_seqlab.formats.tables.delimited import delimiter_of, rows_of
from spacy_seqlab.formats.text.file import TextFile, place, quote

# A form, its lemma, and its XPOS, UPOS and features. What is not said is "".
DictionaryRow = tuple[str, str, tuple[str, str, str]]

_COLUMNS = "form", "lemma", "upos", "xpos", "feats"
_ALIASES = {"word": "form", "token": "form", "pos": "upos", "tag": "xpos"}
_ALIASES |= {"morph": "feats", "features": "feats"}
_LAYOUTS = (
    "Give the five columns FORM, LEMMA, UPOS, XPOS and FEATS, or a header that names form and "
    "any of the others. Put tabs or commas between them"
)
_MAX_TITLE_LINES = 5
# How a spreadsheet saves a cell that holds a comma or a quotation mark.
_QUOTED = re.compile(r'"((?:[^"]|"")+)"')


def read_dictionary(file: TextFile) -> Iterator[DictionaryRow]:
    """From UDPipe's five columns, or from a table whose header names some of them."""
    header_line, header = _find_header(file)
    columns = _columns(header, file, header_line)
    width, n_rows = len(header), 0
    # A last, empty cell stands for each column that the file lacks.
    pick = itemgetter(*(columns.get(name, -1) for name in _COLUMNS))
    for line, cells in _cells(file, width):
        if line <= header_line or not any(cells) or cells == header:
            continue
        if len(cells) < width or any(cells[width:]):
            if cells[0].startswith("#") and not any(cells[1:]):
                continue
            cause = f"the line has {len(cells)} column{'s' * (len(cells) > 1)}, not {width}"
            cure = "Give each column of the header a value, or _" if header_line else _LAYOUTS
            raise file.error(cause, cure, line)
        try:
            yield _row(*pick([*cells, ""]))
        except SeqlabError as error:
            raise SeqlabError(f"{place(file.name, line)}: {error}") from None
        n_rows += 1
    if not n_rows:
        raise file.error("the dictionary has no rows", _LAYOUTS)


def dictionary_rows(rows: Iterable[Any]) -> Iterator[DictionaryRow]:
    """From dicts by column, or from tuples in the order of UDPipe's columns."""
    for number, row in enumerate(rows):
        try:
            yield _row(*_values(row))
        except SeqlabError as error:
            raise SeqlabError(f"dictionary[{number}]: {error}") from None


def _values(row: Any) -> list[str]:
    if isinstance(row, Mapping):
        named = {_column(str(name)): value for name, value in row.items()}
        require(
            named.keys() <= set(_COLUMNS) and len(named) == len(row),
            f"its keys are {list(row)}.\nUse each of these once at most: {', '.join(_COLUMNS)}.",
        )
        row = [named.get(name) for name in _COLUMNS]
    if not (
        isinstance(row, tuple | list)
        and 2 <= len(row) <= len(_COLUMNS)
        and all(isinstance(value, str | None) for value in row)
    ):
        raise SeqlabError(
            f"{quote(repr(row))} is not a row.\nGive a dict or a tuple of two to five strings: "
            f"{', '.join(_COLUMNS)}. None is a value that is not said."
        )
    return [(value or "").strip() for value in row] + [""] * (len(_COLUMNS) - len(row))


def _row(form: str, lemma: str, upos: str, xpos: str, feats: str) -> DictionaryRow:
    require(form, "the form is empty.\nGive the word, or delete the row.")
    if "\n" in form or "\n" in lemma:
        raise SeqlabError("a cell has a line break.\nRemove it, or close its quotation mark.")
    return form, "" if lemma == "_" else lemma, _analysis(upos, xpos, feats)


@lru_cache(maxsize=2**14)
def _analysis(*cells: str) -> tuple[str, str, str]:
    upos, xpos, feats = ("" if cell == "_" else cell for cell in cells)
    require(
        not upos or upos.upper() in UNIVERSAL_TAGS,
        f"{quote(upos)} is not a universal part of speech, such as NOUN.\n"
        "Check the order of the columns. Tags of your own go in the column xpos.",
    )
    features = "|".join(map(str.strip, feats.split("|")))
    require(
        not feats or are_features(features),
        f"{quote(feats)} is not a list of features.\n"
        "Name each once, as in Case=Acc,Nom|Number=Sing, or write _.",
    )
    feats = feats and Morphology(StringStore()).normalize_features(features)
    return xpos, upos.upper(), feats


def _cells(file: TextFile, width: int) -> Iterator[tuple[int, list[str]]]:
    head = file.head()
    if head and sum("\t" in line for line in head) * 2 < len(head):
        for number, cells in rows_of(file, delimiter_of(file), width):
            yield number, list(map(str.strip, cells))
        return
    # UDPipe quotes nothing, so a mark here never joins cells.
    for number, line in file.numbered():
        cells = list(map(str.strip, line.split("\t")))
        yield number, list(map(_without_quotes, cells)) if '"' in line else cells


def _without_quotes(cell: str) -> str:
    return quoted[1].replace('""', '"') if (quoted := _QUOTED.fullmatch(cell)) else cell


def _find_header(file: TextFile) -> tuple[int, list[str]]:
    """Its line and its cells. With no header, 0 and UDPipe's columns."""
    filled = ((line, cells) for line, cells in _cells(file, len(_COLUMNS)) if any(cells))
    for line, cells in islice(filled, _MAX_TITLE_LINES + 1):
        names = set(map(_column, cells)) & set(_COLUMNS)
        if "form" in names and len(names) > 1:
            return line, cells[: max(n for n, cell in enumerate(cells, 1) if cell)]
        if sum(map(bool, cells)) >= len(_COLUMNS):
            break
    return 0, list(_COLUMNS)


def _columns(header: Sequence[str], file: TextFile, line: int) -> dict[str, int]:
    names = list(map(_column, header))
    if twice := [name for name in _COLUMNS if names.count(name) > 1]:
        raise file.error(f"two columns hold the {twice[0]}", "Rename or delete one", line)
    above = [quote(text) for text in file.lines[: max(line - 1, 0)] if text.strip("\t,; ")]
    others = [f"the column {quote(cell)}" for cell in header if _column(cell) not in _COLUMNS]
    if unread := list(chain(above, others)):
        warnings.warn(
            f"{place(file.name, line)}: not read: {', '.join(unread)}. A dictionary starts "
            f"at its header, and its columns are {', '.join(_COLUMNS)}.",
            stacklevel=2,
        )
    return {name: number for number, name in enumerate(names)}


def _column(name: str) -> str:
    name = name.lower().lstrip("# ")
    return _ALIASES.get(name, name)
