"""A label for each sentence, with a Doc's sentences as one sequence."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from spacy.tokens import Doc
from spacy.training import Example, validate_examples

from spacy_seqlab.annotations.feature_sequences import DocSequence, DocSequences, Labelled
from spacy_seqlab.components.dialogue.features import utterance_features
from spacy_seqlab.components.dialogue.transcript import Stretch, Transcript
from spacy_seqlab.components.feature_task import FeatureTask
from spacy_seqlab.components.task import Trained
from spacy_seqlab.errors import SeqlabError, require

_ANONYMOUS_PART = 3  # one utterance in so many


@dataclass
class DialogueTask(FeatureTask):
    """The positions are a Doc's sentences, and each label becomes a span over its sentence."""

    spans_key: str
    speakers_key: str | None

    kind = "sentences"

    def __post_init__(self) -> None:
        require(self.spans_key, 'spans_key is empty. Name a span group, such as "acts".')
        require(
            self.spans_key != self.speakers_key,
            f"spans_key and speakers_key are both {self.spans_key!r}, so it would read its own "
            "answers. Change one, or set speakers_key to null.",
        )

    def recipe(self) -> tuple[str, dict[str, Any]]:
        return "sentence_tagger", asdict(self)

    def read(self, docs: Sequence[Doc], trained: Trained) -> DocSequences:
        sequences = []
        for number, doc in enumerate(docs):
            transcript = Transcript(doc)
            sentences = transcript.sentences()
            utterances = transcript.stretches(sentences)
            words = list(map(transcript.words, utterances))
            features = partial(utterance_features, words, self._speakers(transcript, utterances))
            sequences.append(DocSequence((number, self.spans_key), sentences, features))
        return DocSequences(sequences)

    def score(self, examples: Iterable[Example]) -> dict[str, Any]:
        """The share of the labelled utterances that have their own label and no other."""
        examples, hits = list(examples), []
        validate_examples(examples, "sentence_tagger")
        for example in examples:
            own, reference = _transcripts(example)
            utterances, gold = self._gold(reference)
            pairs = zip(own.labels(self.spans_key, utterances), gold, strict=True)
            hits += [guess == [label] for guess, label in pairs if label]
        return {f"{self.spans_key}_acc": sum(hits) / len(hits) if hits else None}

    def labelled(self, example: Example) -> Iterator[Labelled]:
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

    def where_labels_go(self) -> str:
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
