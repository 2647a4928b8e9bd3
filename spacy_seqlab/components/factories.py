"""The components that `nlp.add_pipe` knows.

spaCy imports this module for every pipeline, used or not, so the real work is imported on demand.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.util import registry

from spacy_seqlab.annotations import corpus  # noqa: F401
from spacy_seqlab.components import architectures, defaults
from spacy_seqlab.errors import NamedErrors, require
from spacy_seqlab.features import registered
from spacy_seqlab.features.defaults import TAG_WINDOWS

_TAGGER: dict[str, Any] = {
    "assigns": ["token.tag", "token.pos"],
    "default_score_weights": {"tag_acc": 1.0, "pos_acc": None},
}
_NER: dict[str, Any] = {
    "assigns": ["doc.ents", "token.ent_iob", "token.ent_type"],
    "default_score_weights": {"ents_f": 1.0, "ents_p": 0.0, "ents_r": 0.0, "ents_per_type": None},
}


@Language.factory("hmm_tagger", default_config=defaults.HMM_TAGGER, **_TAGGER)
@Language.factory("crf_tagger", default_config=defaults.CRF_TAGGER, **_TAGGER)
@Language.factory("seqlab_tagger", default_config=defaults.TAGGER, **_TAGGER)
def make_tagger(
    nlp: Language, name: str, model: Any, features: dict[str, Any], attribute: str, confidence: bool
) -> Pipe:
    """Build a tagger. docs/components.md describes the settings."""
    from spacy_seqlab.annotations.tag_codec import TagCodec
    from spacy_seqlab.components.token_task import TokenTask

    task = TokenTask(TagCodec(attribute), _tag_extractors(name, features))
    return _fitted(nlp, name, model, task, confidence=confidence)


@Language.factory(
    "crf_morphologizer",
    default_config=defaults.MORPHOLOGIZER,
    assigns=["token.tag", "token.pos", "token.morph", "token.lemma"],
    default_score_weights={
        **dict.fromkeys(["tag_acc", "pos_acc", "morph_acc", "lemma_acc"], 0.25),
        "morph_per_feat": None,
    },
)
def make_morphologizer(
    nlp: Language, name: str, model: Any, features: dict[str, Any], confidence: bool
) -> Pipe:
    """Build a tagger of features and lemmas too. docs/morphology.md describes the settings."""
    from spacy_seqlab.components.morphology.codec import AnalysisCodec
    from spacy_seqlab.components.morphology.component import Morphologizer
    from spacy_seqlab.components.morphology.task import MorphologyTask
    from spacy_seqlab.models.morphology.model import SparseCRF

    require(
        isinstance(model, SparseCRF),
        f"{name}: model is {model!r}, and only {architectures.SPARSE_CRF} has lemmas. Name that.",
    )
    task = MorphologyTask(AnalysisCodec(), _tag_extractors(name, features))
    return Morphologizer(nlp, name, model, task, confidence=confidence)


@Language.factory("crf_ner", default_config=defaults.CRF_NER, **_NER)
@Language.factory("seqlab_ner", default_config=defaults.NER, **_NER)
def make_ner(
    nlp: Language,
    name: str,
    model: Any,
    features: dict[str, Any],
    scheme: str,
    use_tags: bool,
    spans_key: str | None,
    confidence: bool,
    threshold: float,
    layer: int,
) -> Pipe:
    """Build an entity recogniser. docs/components.md describes the settings."""
    from spacy_seqlab.annotations.layers import LayerCodec
    from spacy_seqlab.annotations.span_codec import SpanCodec
    from spacy_seqlab.components.token_task import LayerTask, TokenTask

    chosen = _extractors(name, features)
    if (use_tags or layer != 1) and not any(extractor.reads_tags for extractor in chosen.values()):
        chosen |= {
            f"tags_{length}": registered.tags(window=window, length=length)
            for length, window in TAG_WINDOWS.items()
        }
    task = TokenTask(SpanCodec(scheme, spans_key), chosen)
    if layer != 1:
        with NamedErrors(name):
            task = LayerTask(LayerCodec(scheme, spans_key, layer=layer), chosen)
    return _fitted(nlp, name, model, task, confidence=confidence, threshold=threshold)


@Language.factory(
    "sentence_splitter",
    default_config=defaults.SPLITTER,
    assigns=["token.is_sent_start", "doc.sents"],
    default_score_weights={"sents_f": 1.0, "sents_p": 0.0, "sents_r": 0.0},
)
def make_splitter(
    nlp: Language, name: str, model: Any, features: dict[str, Any], confidence: bool
) -> Pipe:
    """Build a sentence splitter. docs/tasks.md#words-and-sentences describes the settings."""
    from spacy_seqlab.annotations.boundary_codec import BoundaryCodec
    from spacy_seqlab.components.token_task import SplittingTask

    task = SplittingTask(BoundaryCodec(), _extractors(name, features))
    return _fitted(nlp, name, model, task, confidence=confidence)


@Language.factory("neural_tagger", default_config=defaults.NEURAL_TAGGER, **_TAGGER)
def make_neural_tagger(
    nlp: Language,
    name: str,
    model: Any,
    decoder: str,
    attribute: str,
    confidence: bool,
    loss: str = "likelihood",
) -> Pipe:
    """Build a neural tagger. docs/neural.md describes the settings."""
    from spacy_seqlab.annotations.tag_codec import TagCodec

    return _neural(nlp, name, model, TagCodec(attribute), decoder, loss, confidence=confidence)


@Language.factory("neural_ner", default_config=defaults.NEURAL_NER, **_NER)
def make_neural_ner(
    nlp: Language,
    name: str,
    model: Any,
    decoder: str,
    scheme: str,
    spans_key: str | None,
    confidence: bool,
    threshold: float,
    loss: str = "likelihood",
) -> Pipe:
    """Build a neural entity recogniser. docs/neural.md describes the settings."""
    from spacy_seqlab.annotations.span_codec import SpanCodec

    codec = SpanCodec(scheme, spans_key)
    return _neural(
        nlp, name, model, codec, decoder, loss, confidence=confidence, threshold=threshold
    )


def feature_component(
    nlp: Language, name: str, model: Any, make_task: Callable[[], Any], confidence: bool
) -> Pipe:
    """For a task that spells out its features, which only a linear model reads."""
    from spacy_seqlab.components.fitted import FittedComponent
    from spacy_seqlab.models.linear.model import LinearModel

    with NamedErrors(name):
        require(isinstance(model, LinearModel), _wrong_model(model, "that reads features"))
        return FittedComponent(nlp, name, model, make_task(), confidence=confidence)


def _fitted(nlp: Language, name: str, model: Any, task: Any, **labelling: Any) -> Pipe:
    from spacy_seqlab.components.fitted import FittedComponent
    from spacy_seqlab.models.sequence_model import SequenceModel

    require(isinstance(model, SequenceModel), f"{name}: {_wrong_model(model, 'of ours')}")
    return FittedComponent(nlp, name, model, task, **labelling)


def _neural(
    nlp: Language, name: str, model: Any, codec: Any, decoder: str, loss: str, **labelling: Any
) -> Pipe:
    from spacy_seqlab.components.neural.component import NeuralComponent
    from spacy_seqlab.components.token_task import TokenTask

    require(
        getattr(model, "name", None) == "seqlab",
        f"{name}: model must be a {architectures.NETWORK}, with the encoder as its tok2vec.",
    )
    return NeuralComponent(nlp, name, model, TokenTask(codec), decoder, loss, **labelling)


def _wrong_model(model: Any, which: str) -> str:
    return (
        f'model is {model!r}. Name one {which}, as in {{"@architectures": "{architectures.CRF}"}}.'
    )


def _tag_extractors(name: str, features: Mapping[str, Any]) -> dict[str, Any]:
    chosen = _extractors(name, features)
    for key, extractor in chosen.items():
        require(
            not extractor.reads_tags,
            f"{name}: features.{key} reads tags, which this component predicts. Remove it.",
        )
    return chosen


def _extractors(name: str, features: Mapping[str, Any]) -> dict[str, Any]:
    """A block set to null is left out, which is how a default is removed."""
    from spacy_seqlab.features.extractor import Extractor

    for key, extractor in features.items():
        require(
            extractor is None or isinstance(extractor, Extractor),
            f"{name}: features.{key} is {extractor!r}. Give a block that names a registered "
            'extractor, such as {"@misc": "spacy_seqlab.Shape.v1"}, or null.',
        )
    return {key: extractor for key, extractor in features.items() if extractor is not None}


@registry.callbacks("spacy_seqlab.TokenCuts.v1")
def make_token_cuts(kinds: list[str]) -> Callable[[Language], Language]:
    """For `initialize.before_init`: more infixes for spaCy's tokenizer, which saves them itself.

    Args:
        kinds: Each "digits", "case", "ideographs" or Unicode's name for a mark, such as "COLON".
    """
    from spacy_seqlab.formats.token_cuts import add_infixes

    return partial(add_infixes, kinds)
