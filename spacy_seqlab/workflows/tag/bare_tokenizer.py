"""spaCy's tokenizer for a caller that reads only the words and the spaces between them."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.vocab import Vocab

_SETTINGS = (
    *("rules", "prefix_search", "suffix_search", "infix_finditer"),
    *("token_match", "url_match", "faster_heuristics"),
)
# A copy that has met more than this is replaced, so that memory stays flat.
_MOST_WORDS, _MOST_CHARACTERS = 100_000, 20_000_000


@dataclass
class _Copy:
    """A bare tokenizer, the settings that it was made with, and how much text it has met."""

    tokenizer: Tokenizer
    settings: dict[str, Any]
    characters: int = 0

    @property
    def is_full(self) -> bool:
        return self.characters > _MOST_CHARACTERS or len(self.tokenizer.vocab) > _MOST_WORDS


_COPIES: WeakKeyDictionary[Language, _Copy] = WeakKeyDictionary()


def bare_tokenizer(nlp: Language, n_characters: int) -> Tokenizer:
    """A copy of the pipeline's tokenizer, for this much more text.

    It has a vocabulary of its own, which works out no attributes for a new word. That, and a cache
    that no memory zone turns off, nearly halve its time.
    """
    settings = {name: getattr(nlp.tokenizer, name) for name in _SETTINGS}
    kept = _COPIES.get(nlp)
    if kept is None or kept.is_full or kept.settings != settings:
        settings["rules"] = deepcopy(settings["rules"])
        tokenizer = Tokenizer(Vocab(), **settings, max_cache_size=_MOST_WORDS)
        kept = _COPIES[nlp] = _Copy(tokenizer, settings)
    kept.characters += n_characters
    return kept.tokenizer
