"""Labelling under a user's dictionary: it limits a word's labels, and has the last word."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from spacy.vocab import Vocab

from spacy_seqlab.annotations.sentences import TokenSequences
from spacy_seqlab.components.morphology.analyses import Analysis
from spacy_seqlab.components.morphology.dictionary import Dictionary
from spacy_seqlab.components.morphology.matching import FormMatcher, LabelMatcher, Listing
from spacy_seqlab.components.morphology.writer import AnalysisWriter, Values, keep_features
from spacy_seqlab.features.tokens import Tokens, string_ids
from spacy_seqlab.formats.text.file import quote
from spacy_seqlab.models.targets import Targets
from spacy_seqlab.numeric.arrays import Floats, Ints

_COLUMN_NAMES = Analysis("XPOS", "UPOS", "FEATS")


class Ruling(NamedTuple):
    """What the dictionary says of a word that has a certain label."""

    lemmas: Sequence[str] = ()
    unseen: Analysis | None = None  # that the label stands in for


class DictionaryWriter(AnalysisWriter):
    """An analysis that the model never saw is scored as the nearest label, and written as given."""

    why_given = "The dictionary limits its analyses"

    def __init__(self, model: Any, dictionary: Dictionary) -> None:
        self.labels, self.dictionary = model.classes_, dictionary
        super().__init__(self.labels, model.lexicon_.lemmatizer)
        self.forms = FormMatcher(dictionary, model.lexicon_.entries, self.labels)
        self.fits = list(map(LabelMatcher(self.labels).fit, dictionary.analyses))
        pairs = zip(dictionary.analyses, self.fits, strict=True)
        self.unseen = list(dict.fromkeys(analysis for analysis, fit in pairs if not fit.is_known))
        self.strings = sorted({*self.strings, *(own.tag for own in self.unseen if own.tag)})
        self.has_lemmas = bool(self.lemmatizer) or any(dictionary.lemmas)

    def cautions(self) -> list[str]:
        """Where the dictionary and the model do not meet."""
        found = [
            f"the model has not learned {column}, so that column of the dictionary is not used."
            for name, column in _COLUMN_NAMES._asdict().items()
            if name not in self.fields and any(getattr(a, name) for a in self.dictionary.analyses)
        ]
        if self.unseen:
            found.append(
                f"the training data lacks {len(self.unseen):,} of the dictionary's analyses, such "
                f"as {', '.join(quote(_shown(own)) for own in self.unseen[:3])}. Each is scored as "
                "the nearest that it has, and written as you gave it. Check them for misspellings."
            )
        return found

    def add_strings_to(self, vocab: Vocab) -> None:
        super().add_strings_to(vocab)
        keep_features(vocab, {own.morph for own in self.unseen if own.morph})

    def given(self, sequences: TokenSequences) -> Targets | None:
        listings, numbers = self.forms.listings(sequences.tokens)
        analyses, n_labels = self.dictionary.rows[:, 1], len(self.labels)
        kinds: dict[tuple[frozenset[int], frozenset[int]], int] = {}
        codes = [
            kinds.setdefault(
                (frozenset(map(analyses.item, rows)), frozenset(spared)), 1 + len(kinds)
            )
            for rows, spared in listings
        ]
        sets = np.zeros((1 + len(kinds), n_labels), bool)
        sets[0] = True
        for allowed, (own, spared) in zip(sets[1:], kinds, strict=True):
            allowed[list(spared)] = True
            for analysis in own:
                allowed |= self.fits[analysis].labels
        return Targets(self.labels, n_labels + np.array([*codes, 0], np.int32)[numbers], sets)

    def values_at(
        self, tokens: Tokens, places: Ints, labels: Ints
    ) -> tuple[dict[str, Values], Floats]:
        found, chances = super().values_at(tokens, places, labels)
        rulings, numbers = self._rulings(tokens, places, labels)
        for name in self.fields if self.unseen else ():
            said = [getattr(own.unseen, name, "") for own in rulings]
            found[name] = _overruled(found[name], said, numbers)
        if not self.has_lemmas:
            return found, chances
        learned = found.get("lemma") or Values([""], string_ids([""]), np.zeros_like(labels))
        sizes = np.array([len(own.lemmas) for own in rulings])[numbers]
        # Where the dictionary leaves a choice, the learned lemma stands if it is among them.
        for place in np.flatnonzero(sizes > 1).tolist():
            if learned.texts[learned.numbers[place]] in rulings[numbers[place]].lemmas:
                chances[place] = max(chances[place], 1 / sizes[place])
                numbers[place], sizes[place] = -1, 0
        said = [own.lemmas[0] if own.lemmas else "" for own in rulings]
        found["lemma"] = _overruled(learned, said, numbers)
        chances = chances if self.lemmatizer else np.zeros_like(chances)
        return found, np.where(sizes > 0, 1 / np.maximum(sizes, 1), chances)

    def notes(self, text: TokenSequences, labels: Ints) -> list[str]:
        notes = super().notes(text, labels) or [""] * len(labels)
        rulings, numbers = self._rulings(text.tokens, np.arange(len(labels)), labels)
        lemmas = self.values(text, labels).get("lemma")
        for place, ruling in enumerate(map(rulings.__getitem__, numbers.tolist())):
            if lemmas and ruling.lemmas:
                lemma = lemmas.texts[lemmas.numbers[place]]
                notes[place] = f"Its lemma is {lemma}, as in the dictionary"
            if ruling.unseen:
                note = f"This label stands in for the dictionary's {_shown(ruling.unseen)}"
                notes[place] = ". ".join(filter(None, [note, notes[place]]))
        return notes

    def _rulings(self, tokens: Tokens, places: Ints, labels: Ints) -> tuple[list[Ruling], Ints]:
        """Some rulings, and the number of each place's. The last says nothing."""
        listings, own = self.forms.listings(tokens)
        listed, numbers = own[places] >= 0, np.full(len(places), -1)
        pairs = own[places][listed] * len(self.labels) + labels[listed]
        pairs, numbers[listed] = np.unique(pairs, return_inverse=True)
        distinct = (divmod(pair, len(self.labels)) for pair in pairs.tolist())
        return [*(self._ruling(listings[at], label) for at, label in distinct), Ruling()], numbers

    def _ruling(self, listing: Listing, label: int) -> Ruling:
        """Of the rows that allow the label, the one that says most of it counts first."""
        dictionary, ranked = self.dictionary, []
        for row in listing.rows:
            lemma, analysis = dictionary.rows[row].tolist()
            fit = self.fits[analysis]
            if fit.labels[label]:
                unseen = None if fit.is_known else dictionary.analyses[analysis]
                ranked.append(((-fit.n_said, not fit.is_known), unseen, dictionary.lemmas[lemma]))
        if not ranked:
            return Ruling()
        ranked.sort(key=lambda row: row[0])
        unseen = ranked[0][1]
        said = [(rank, lemma) for rank, own, lemma in ranked if lemma and own in (unseen, None)]
        return Ruling(list(dict.fromkeys(own for rank, own in said if rank == said[0][0])), unseen)


def _overruled(values: Values, said: Sequence[str], numbers: Ints) -> Values:
    """Each position takes `said[numbers[i]]`, unless that is empty."""
    ids, own = string_ids(said), len(values.texts) + numbers % len(said)
    chosen = np.where(ids[numbers] != 0, own, values.numbers)
    return Values([*values.texts, *said], np.append(values.ids, ids), chosen)


def _shown(analysis: Analysis) -> str:
    return "/".join(filter(None, analysis))
