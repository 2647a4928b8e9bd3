"""Reading the gazetteers and the word clusters that `[initialize]` names."""

import re
import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from spacy.language import Language

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.features.extractors.clusters import is_bit_path
from spacy_seqlab.features.extractors.gazetteers import WordLists
from spacy_seqlab.formats.text.file import TextFile, quote, read_text

# How a spreadsheet saves a phrase that holds a comma or a quotation mark.
_QUOTED = re.compile(r'\s*"((?:[^"]|"")+)"\s*')
_BROWN = "Give a bit path, a word and an optional count, with tabs between them"
_PLAIN = "Give a word, a tab and its cluster; or on every line a bit path, a word and a count"


def read_word_lists(gazetteers: Mapping[str, Any], nlp: Language) -> WordLists:
    require(
        isinstance(gazetteers, Mapping),
        f'gazetteers is {gazetteers!r}. Give each list a name, as in {{"city": "cities.txt"}}.',
    )
    return {
        str(name): _tokenised(read_phrases(f"gazetteers.{name}", source, nlp.lang), nlp)
        for name, source in gazetteers.items()
        if source is not None
    }


def read_phrases(setting: str, source: Any, lang: str | None) -> list[str]:
    if isinstance(source, str | PathLike):
        require(
            Path(source).is_file(),
            f"{setting}: there is no file {source}. Give the path of a file with one phrase a "
            "line, or a list of phrases.",
        )
        setting, source = str(source), _lines(Path(source), lang)
    phrases = list(source) if isinstance(source, Iterable) else [source]
    for phrase in phrases:
        require(isinstance(phrase, str), f"{setting} holds {phrase!r}. Give a list of strings.")
    phrases = [phrase for phrase in phrases if phrase.strip()]
    require(phrases, f"{setting} has no phrases. Add some, or leave this gazetteer out.")
    return phrases


def read_list_file(path: Path, lang: str | None) -> TextFile:
    try:
        file = read_text(path, None, lang)
    except SeqlabError as error:
        # [initialize] has no option for an encoding.
        message = re.sub(r"\n.*--encoding.*", "\nSave the list as UTF-8 text.", str(error))
        raise SeqlabError(message) from None
    if file.encoding_guessed:
        warnings.warn(f"{path}: {file.encoding_note()}, save the list as UTF-8.", stacklevel=2)
    return file


def _lines(path: Path, lang: str | None) -> list[str]:
    return [
        quoted[1].replace('""', '"') if (quoted := _QUOTED.fullmatch(line)) else line
        for line in read_list_file(path, lang).lines
    ]


def _tokenised(phrases: list[str], nlp: Language) -> str:
    """Both as the pipeline splits them and as their spaces do, since a corpus may follow either."""
    forms = {"\t".join(phrase.split()) for phrase in phrases}
    for phrase in phrases:
        forms.add("\t".join(word for token in nlp.make_doc(phrase) for word in token.text.split()))
    return "\n".join(sorted(forms))


def read_clusters(source: Any, lang: str | None) -> dict[str, str]:
    """The cluster of each word. Most of the file's lines decide which layout it has."""
    require(
        isinstance(source, str | PathLike) and Path(source).is_file(),
        f"clusters: there is no file {quote(str(source))}. Give the path of a file of word "
        "clusters, or null.",
    )
    file = read_list_file(Path(source), lang)
    rows = [(number, _fields(line)) for number, line in file.numbered() if line.strip()]
    if not rows:
        raise file.error("there are no clusters", "Add some, or set clusters to null")
    brown = 2 * sum(is_bit_path(fields[0]) for _, fields in rows) > len(rows)
    clusters: dict[str, str] = {}
    for number, fields in rows:
        if fault := _fault(fields, brown):
            raise file.error(fault, _BROWN if brown else _PLAIN, number)
        word, cluster = (fields[1], fields[0]) if brown else fields
        if clusters.setdefault(word, cluster) != cluster:
            cause = f"the word {quote(word)} is already in the cluster {quote(clusters[word])}"
            raise file.error(cause, "Keep one line for each word, and check the columns", number)
    return clusters


def _fields(line: str) -> list[str]:
    line = line.rstrip(" \t")
    if "\t" in line:
        return [field.strip(" ") for field in line.split("\t")]
    return [field for field in line.split(" ") if field]


def _fault(fields: list[str], brown: bool) -> str | None:
    if not 2 <= len(fields) <= (3 if brown else 2):
        return f"the line has {len(fields)} column{'s' * (len(fields) > 1)}"
    if not all(fields):
        return "a column is empty"
    if brown and not is_bit_path(fields[0]):
        return f"{quote(fields[0])} is not a path of 0s and 1s"
    if len(fields) == 3 and not fields[2].isdecimal():
        return f"{quote(fields[2])} is not a count"
    return None
