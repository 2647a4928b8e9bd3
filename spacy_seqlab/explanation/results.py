"""What `explain` returns. Scores are in natural logs, so that parts add up."""

from dataclasses import asdict, dataclass, field
from typing import Any

from spacy_seqlab.explanation.display import format_model, format_text


@dataclass
class Reason:
    """One part's worth in the chosen labelling, and in the best one that has the runner-up."""

    name: str
    place: int  # in the sentence, of the token that it belongs to
    chosen: float
    runner_up: float


@dataclass
class TokenExplanation:
    index: int  # in the Doc or the list of tokens
    text: str
    label: str
    probability: float
    score: float
    parts: dict[str, float]  # which sum to `score`
    runner_up: str | None = None  # None if no other label is possible
    runner_up_probability: float | None = None
    margin: float | None = None  # the sum of the reasons' differences
    reasons: list[Reason] = field(default_factory=list)
    # The labels that differ in the best labelling that has the runner-up, by place in the sentence.
    changes: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class SentenceExplanation:
    tokens: list[TokenExplanation]
    score: float  # the sum of the tokens'
    log_probability: float  # of the whole labelling, given the words


@dataclass
class _Explanation:
    model: str
    unit: str  # "weight" or "probability"
    top: int
    notes: list[str]

    def to_json(self) -> dict[str, Any]:
        """Plain data for `json.dumps`."""
        return asdict(self)


@dataclass
class TextExplanation(_Explanation):
    sentences: list[SentenceExplanation]

    @property
    def tokens(self) -> list[TokenExplanation]:
        return [token for sentence in self.sentences for token in sentence.tokens]

    def __str__(self) -> str:
        return format_text(self)


@dataclass
class ModelExplanation(_Explanation):
    features: dict[str, list[tuple[str, float]]]
    transitions: dict[str, dict[str, float]]
    rules: list[str]

    def __str__(self) -> str:
        return format_model(self)
