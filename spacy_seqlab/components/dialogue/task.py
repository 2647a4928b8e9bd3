"""A label for each sentence, with a Doc's sentences as one sequence."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example, validate_examples

from spacy_seqlab.components.dialogue.features import utterance_features
from spacy_seqlab.components.dialogue.transcript import Stretch, Transcript
from spacy_seqlab.components.listed import ListedComponent
from spacy_seqlab.components.listed_learner import Labelled
from spacy_seqlab.errors import SeqlabError, require
from spacy_seqlab.models.linear.model import LinearModel

_ANONYMOUS_PART = 3  # one utterance in so many


class SentenceTagger(ListedComponent):
    kind = "sentences"

    def __init__(
        self, nlp: Language, name: str, model: Any, spans_key: str, speakers_key: str | None
    ) -> None:
        super().__init__(nlp, name, model)
        require(spans_key, f'{name}: spans_key is empty. Name a span group, such as "acts".')
        require(
            spans_key != speakers_key,
            f"{name}: spans_key and speakers_key are both {spans_key!r}, so it would read its own "
            "answers. Change one, or set speakers_key to null.",
        )
        self.spans_key, self.speakers_key = spans_key, speakers_key

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        """The share of the labelled utterances that have their own label and no other."""
        examples = list(examples)
        validate_examples(examples, self.name)
        hits = []
        with self._named_errors():
            for example in examples:
                own, reference = _transcripts(example)
                utterances, gold = self._gold(reference)
                guesses = own.labels(self.spans_key, utterances)
                pairs = zip(guesses, gold, strict=True)
                hits += [guess == [label] for guess, label in pairs if label]
        return {f"{self.spans_key}_acc": sum(hits) / len(hits) if hits else None}

    def _recipe(self) -> tuple[str, dict[str, Any]]:
        keys = {"spans_key": self.spans_key, "speakers_key": self.speakers_key}
        return "sentence_tagger", {"model": self._template, **keys}

    def _sequences(self, example: Example) -> Iterator[Labelled]:
        own, reference = _transcripts(example)
        utterances, labels = self._gold(reference)
        spoken = own if own.doc.spans.get(self.speakers_key) else reference
        words = list(map(own.words, utterances))
        speakers = self._speakers(spoken, utterances)
        yield utterance_features(words, speakers), labels
        if any(speakers):
            # The opening comes again with no speakers, so that text without them is labelled well.
            end = len(words) // _ANONYMOUS_PART
            yield utterance_features(words[:end], [None] * end), labels[:end]

    def _label(self, docs: Sequence[Doc], model: LinearModel) -> None:
        for doc in docs:
            transcript = Transcript(doc)
            sentences = transcript.sentences()
            utterances = transcript.stretches(sentences)
            words = list(map(transcript.words, utterances))
            features = utterance_features(words, self._speakers(transcript, utterances))
            # Each label is scored alone, which the marginals serve better than the best path.
            labels = model.predict_posterior([features])[0] if features else []
            doc.spans[self.spans_key] = [
                Span(doc, start, end, label)
                for (start, end), label in zip(sentences, labels, strict=True)
            ]

    def _where_labels_go(self) -> str:
        return (
            f"Give each sentence a labelled span in the reference's doc.spans[{self.spans_key!r}], "
            "or set spans_key to the group that has them."
        )

    def _speakers(self, transcript: Transcript, utterances: list[Stretch]) -> list[str | None]:
        found = transcript.labels(self.speakers_key, utterances)
        return [names[0] if names else None for names in found]

    def _gold(self, reference: Transcript) -> tuple[list[Stretch], list[str | None]]:
        utterances = reference.utterances(self.spans_key)
        found = reference.labels(self.spans_key, utterances)
        for utterance, labels in zip(utterances, found, strict=True):
            if len(labels) > 1:
                text = " ".join(reference.words(utterance)[:12])
                raise SeqlabError(
                    f"the sentence {text!r} has the labels {labels} in "
                    f"doc.spans[{self.spans_key!r}]. Keep one, or start a sentence at each span."
                )
        return utterances, [labels[0] if labels else None for labels in found]


def _transcripts(example: Example) -> tuple[Transcript, Transcript]:
    own, reference = Transcript(example.predicted), Transcript(example.reference)
    if own.n_characters != reference.n_characters:
        raise SeqlabError(
            f"the example {example.reference.text[:60]!r} has another text in its predicted Doc. "
            "Make both Docs from the same text."
        )
    return own, reference
