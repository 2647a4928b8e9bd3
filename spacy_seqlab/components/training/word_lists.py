"""Reading the gazetteers that `[initialize]` names."""

import re
import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from spacy.language import Language

from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.formats.text.file import TextFile, read_text

# Each list is one string, which loads fast: a phrase a line, with tabs between its tokens.
WordLists = dict[str, str]

# How a spreadsheet saves a phrase that holds a comma or a quotation mark.
_QUOTED = re.compile(r'\s*"((?:[^"]|"")+)"\s*')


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


def phrases_of(lists: WordLists) -> dict[str, list[list[str]]]:
    return {name: [line.split("\t") for line in text.split("\n")] for name, text in lists.items()}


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
