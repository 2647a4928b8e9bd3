"""A user's dictionary as arrays, which a model saves and which need no index."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

import numpy as np
from spacy import parts_of_speech
from spacy.strings import get_string_id

from spacy_seqlab.components.morphology.analyses import Analysis
from spacy_seqlab.formats.dictionary import DictionaryRow
from spacy_seqlab.numeric.arrays import Ints, Keys
from spacy_seqlab.storage import State, check, checked_array, checked_strings


@dataclass(frozen=True)
class Dictionary:
    """Row `i` gives `forms[i]` the lemma and the analysis with the numbers in `rows[i]`."""

    forms: Keys  # string ids, sorted. The rows of one form are in the user's order
    rows: Ints  # int32
    lemmas: list[str]  # "" where a row does not say
    analyses: list[Analysis]

    def __len__(self) -> int:
        return len(self.forms)

    @classmethod
    def of(cls, rows: Iterable[DictionaryRow]) -> "Dictionary":
        lemmas: dict[str, int] = {}
        analyses: dict[tuple[str, str, str], int] = {}
        table: Any = np.fromiter(
            (
                (
                    _key(form),
                    lemmas.setdefault(lemma, len(lemmas)),
                    analyses.setdefault(analysis, len(analyses)),
                )
                for form, lemma, analysis in rows
            ),
            np.dtype((np.uint64, 3)),
        )
        own = list(map(Analysis._make, analyses))
        return cls._sorted(table[:, 0], table[:, 1:], list(lemmas), own)

    @classmethod
    def _sorted(
        cls, forms: Keys, rows: Ints | Keys, lemmas: list[str], analyses: list[Analysis]
    ) -> "Dictionary":
        """Without the lemmas and analyses that no row has."""
        order = np.argsort(forms, kind="stable")
        used, numbers = zip(*(np.unique(own, return_inverse=True) for own in rows.T), strict=True)
        return cls(
            forms[order],
            np.stack(numbers, axis=1).astype(np.int32)[order],
            [lemmas[number] for number in used[0].tolist()],
            [analyses[number] for number in used[1].tolist()],
        )

    def updated(self, newer: "Dictionary") -> "Dictionary":
        """A form that both list has only its newer rows."""
        kept = ~np.isin(self.forms, newer.forms)
        shifted = newer.rows + np.array([len(self.lemmas), len(self.analyses)])
        return self._sorted(
            np.append(self.forms[kept], newer.forms),
            np.vstack([self.rows[kept], shifted]),
            self.lemmas + newer.lemmas,
            self.analyses + newer.analyses,
        )

    def find(self, forms: Sequence[str]) -> list[range]:
        """The rows of each."""
        keys = np.fromiter(map(_key, forms), np.uint64, len(forms))
        starts, ends = self.forms.searchsorted(keys), self.forms.searchsorted(keys, "right")
        return list(map(range, starts.tolist(), ends.tolist()))

    def state(self) -> State:
        return vars(self) | {"analyses": [field for own in self.analyses for field in own]}

    @classmethod
    def restore(cls, state: State) -> "Dictionary":
        lemmas, fields = checked_strings(state, "lemmas"), checked_strings(state, "analyses")
        analyses = list(map(Analysis, fields[::3], fields[1::3], fields[2::3]))
        forms = checked_array(state, "forms", np.uint64)
        rows = checked_array(state, "rows", np.int32, (len(forms), 2), (0, 2**31))
        check((rows < [len(lemmas), len(analyses)]).all(), "its dictionary is out of range")
        check((forms[:-1] <= forms[1:]).all(), "its dictionary is out of order")
        check(all(a.pos in parts_of_speech.IDS for a in analyses), "a part of speech is unknown")
        return cls(forms, rows, lemmas, analyses)


def _key(form: str) -> int:
    """An accent may be typed as one character or as two."""
    return int(get_string_id(normalize("NFC", form)))
