"""From text to characters, and from words back to a Doc.

A *character* is a grapheme: a letter with its marks, or a whole emoji. A *passage* is the text
between two stretches of whitespace, and no word reaches beyond it.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby

from spacy.tokens import Doc
from spacy.vocab import Vocab


def characters_of(text: str) -> list[str]:
    # Imported here, since every spaCy pipeline imports this module.
    import regex

    return regex.findall(r"\X", text)


def passages_of(text: str) -> list[list[str]]:
    """The characters of each passage."""
    return [list(run) for blank, run in groupby(characters_of(text), str.isspace) if not blank]


def segmented_passages(docs: Sequence[Doc]) -> list[list[str]]:
    """The words of each passage, as it would be written."""
    # Where no two words touch, the spaces are the annotator's, and real text will have none.
    written = any(
        not (token.whitespace_ or token.is_space or token.nbor().is_space)
        for doc in docs
        for token in doc[:-1]
    )
    passages: list[list[str]] = []
    for doc in docs:
        has_real_spaces = written and not doc.has_unknown_spaces
        passages.append([])
        for token in doc:
            if token.is_sent_start and not has_real_spaces:
                passages.append([])
            text = token.text_with_ws if has_real_spaces else token.text
            for blank, run in groupby(text, str.isspace):
                if not blank:
                    passages[-1].append("".join(run))
                elif has_real_spaces:
                    passages.append([])
    return list(filter(None, passages))


def make_doc(vocab: Vocab, text: str, words: Iterable[str]) -> Doc:
    """As in spaCy, one space belongs to the word before it, and other whitespace is a token."""
    tokens: list[str] = []
    spaces: list[bool] = []
    end = 0

    def add_gap(gap: str) -> None:
        if tokens and gap.startswith(" "):
            spaces[-1], gap = True, gap[1:]
        if gap:
            tokens.append(gap)
            spaces.append(False)

    for word in words:
        start = text.index(word, end)
        if start > end:
            add_gap(text[end:start])
        tokens.append(word)
        spaces.append(False)
        end = start + len(word)
    add_gap(text[end:])
    return Doc(vocab, tokens, spaces)
