"""`NGramModel`: the probability of each word given the words before it."""

from collections.abc import Iterable, Sequence
from itertools import compress, count, repeat
from typing import Any

import numpy as np

from spacy_seqlab.errors import NotTrainedError, SeqlabError, require
from spacy_seqlab.models.estimator import Estimator
from spacy_seqlab.models.ngrams.counts import GAP, NGramCounts, count_by_context, with_histories
from spacy_seqlab.models.ngrams.smoothing import SMOOTHINGS, Lookup, Smoothing
from spacy_seqlab.models.settings import choice, number, whole_number
from spacy_seqlab.models.words import as_sequences, check_savable, numbered_words
from spacy_seqlab.numeric.arrays import Floats, Ints, bounds_of, split
from spacy_seqlab.numeric.memory import memory_for
from spacy_seqlab.storage import State, check, checked_array, checked_strings

Sentences = Iterable[Sequence[str]]

START, END, UNKNOWN = "<s>", "</s>", "<unk>"
MAX_ORDER = 20


class NGramModel(Estimator):
    """An n-gram language model. Its methods take `sentences` as lists of strings.

    Args:
        order: The n: 2 is a bigram model, as in `nltk.lm`. (An `HMM`'s order is one less.)
        smoothing: "kneser-ney", "interpolation", "backoff", "add-delta" or "none".
        delta: What "add-delta" adds to each count.
        discount: What "backoff" and "kneser-ney" take from each count. None estimates it.
        min_count: Words seen less often are learned as the unknown word.
    """

    needs_labels = False
    # The known words. The unknown word has the next number, and the edge the last.
    _numbers: dict[str, int] | None = None
    _ngrams: NGramCounts
    _smoothing: Smoothing
    _lookup: Lookup

    def __init__(
        self,
        order: int = 2,
        smoothing: str = "kneser-ney",
        delta: float = 1.0,
        discount: float | None = None,
        min_count: int = 1,
    ) -> None:
        self.order = order
        self.smoothing = smoothing
        self.delta = delta
        self.discount = discount
        self.min_count = min_count

    @memory_for("Counting n-grams", "Lower `order`, or use fewer sentences")
    def fit(self, sentences: Sentences, y: None = None) -> "NGramModel":
        """Count the n-grams of the `sentences` that have words. `y` is for scikit-learn's tools."""
        order, smoothing = whole_number(self, "order", 2, least=1), self._checked_smoothing()
        require(order <= MAX_ORDER, f"NGramModel has order = {order}. Give at most {MAX_ORDER}.")
        sentences = as_sequences(sentences, "sentences")
        require(
            any(map(len, sentences)), "NGramModel has no words to learn from. Pass lists of words."
        )
        symbols, words = _numbered(sentences)
        try:
            check_savable([words])
        except SeqlabError:
            check_savable(sentences)  # to name the sentence
        known = np.bincount(symbols) >= whole_number(self, "min_count", 1, least=1)
        if UNKNOWN in words:
            known[words.index(UNKNOWN)] = False
        words = list(compress(words, known.tolist()))
        symbols = np.where(known, known.cumsum() - 1, len(words))[symbols]
        ngrams = NGramCounts.of_sequences(symbols, bounds_of(sentences), order - 1, len(words) + 2)
        self._estimate(words, ngrams, smoothing)
        return self

    @property
    def vocabulary_(self) -> list[str]:
        """All that can come next: the known words, then "<unk>" and "</s>"."""
        return [*self._known, UNKNOWN, END]

    def probability(self, word: str, context: Sequence[str] = ()) -> float:
        """The probability of one word after some others.

        Args:
            word: A word, or "</s>" for the end of the sentence.
            context: The words before it. Only one that opens with "<s>" is a sentence's start.
        """
        require(
            not isinstance(context, str),
            f"The context {context!r} is a string. Pass a list of words.",
        )
        require(word != START, f"{START!r} is never predicted. Put it first in the context.")
        opens = list(context[:1]) == [START]
        ends = word == END
        symbols = self._symbols([[*context[opens:], *[word][ends:]]]).tolist()
        edge = [len(self._known) + 1]
        gram = (edge * opens + symbols + edge * ends)[::-1] + [GAP] * MAX_ORDER
        return float(self._lookup.probabilities(np.array(gram, np.int32)[:, None])[0])

    def token_log_probabilities(self, sentences: Sentences) -> list[list[float]]:
        """For each of `sentences`, the natural log-probability of each word and of the ending."""
        logs, bounds = self._logs(sentences)
        return split(logs.tolist(), bounds)

    def log_likelihood(self, sentences: Sentences) -> list[float]:
        """The natural log of the probability of each of `sentences`, its ending included."""
        logs, bounds = self._logs(sentences)
        return np.add.reduceat(logs, bounds[:-1]).tolist()

    def score(self, sentences: Sentences, y: None = None) -> float:
        """The mean log-probability of the words and endings of `sentences`. `y` is not used."""
        logs, _ = self._logs(sentences)
        require(len(logs), "There are no sentences to score. Pass at least one.")
        return float(logs.mean())

    def perplexity(self, sentences: Sentences) -> float:
        """The perplexity of `sentences`, over their words and each one's ending."""
        return float(np.exp(-self.score(sentences)))

    def sample(self, n: int = 1, seed: int | None = 0, max_length: int = 1000) -> list[list[str]]:
        """Random sentences.

        Args:
            n: How many.
            seed: The same seed gives the same sentences.
            max_length: Each is cut off at this many words.
        """
        for name, value in (("n", n), ("max_length", max_length)):
            valid = isinstance(value, int | np.integer) and value >= 0
            require(valid, f"sample has {name} = {value!r}. Give a whole number from 0 up.")
        words, random = self.vocabulary_, np.random.default_rng(seed)
        edge, sentences = len(words) - 1, []
        for _ in range(n):
            text = [edge]
            while len(text) <= max_length:
                sums = self._lookup.distribution(text[:-MAX_ORDER:-1]).cumsum()
                symbol = int(sums.searchsorted(random.random() * sums[-1], side="right"))
                if symbol == edge:
                    break
                text.append(symbol)
            sentences.append([words[symbol] for symbol in text[1:]])
        return sentences

    def __sklearn_is_fitted__(self) -> bool:
        return self._numbers is not None

    @property
    def _known(self) -> dict[str, int]:
        if self._numbers is None:
            raise NotTrainedError("This NGramModel is not trained. Call fit(sentences) first.")
        return self._numbers

    def _checked_smoothing(self) -> Smoothing:
        delta, discount = number(self, "delta", 1.0), number(self, "discount")
        require(delta > 0, 'NGramModel has delta = 0. Give more, or set smoothing = "none".')
        require(
            discount is None or 0 < discount <= 1,
            f"NGramModel has discount = {discount}. Give a number above 0 and up to 1, or None.",
        )
        return Smoothing(choice(self, "smoothing", SMOOTHINGS, "none"), delta, discount)

    def _estimate(self, words: list[str], ngrams: NGramCounts, smoothing: Smoothing) -> None:
        tallies = count_by_context(ngrams.grams, ngrams.counts, merged=True)
        self._lookup = Lookup(smoothing.levels(tallies, ngrams.n_symbols), ngrams.n_symbols)
        self._ngrams, self._smoothing = ngrams, smoothing
        self._numbers = dict(zip(words, count()))

    def _symbols(self, sentences: list[Any]) -> Ints:
        known = self._known
        tokens, words = _numbered(sentences)
        return np.fromiter(map(known.get, words, repeat(len(known))), np.int32)[tokens]

    def _logs(self, sentences: Sentences) -> tuple[Floats, Ints]:
        """One for each word and each ending, and their bounds."""
        sentences = as_sequences(sentences, "sentences")
        symbols, bounds = self._symbols(sentences), bounds_of(sentences)
        history, edge = len(self._ngrams.grams) - 1, self._ngrams.n_symbols - 1
        grams = with_histories(symbols, bounds, history, edge)[:, 1:]
        with np.errstate(divide="ignore"):
            return np.log(self._lookup.probabilities(grams)), bounds + np.arange(len(bounds))

    def learned_state(self) -> State:
        words, smoothing = list(self._known), vars(self._smoothing)
        grams, counts = self._ngrams.grams, self._ngrams.counts
        return {"words": words, "ngrams": grams, "counts": counts, "smoothing": smoothing}

    def restore_learned(self, state: State) -> None:
        words = checked_strings(state, "words")
        check(len(set(words)) == len(words), "its words are repeated")
        grams = checked_array(state, "ngrams", np.int32, (None, None), (GAP, len(words) + 2))
        check(grams.size and (grams[0] != GAP).all(), "an n-gram is missing")
        check(len(grams) <= MAX_ORDER, "its order is out of range")
        counts = checked_array(state, "counts", np.float64, grams.shape[1:], (1, 1e100))
        # As it was fitted, which the settings may since have left behind.
        fitted = Smoothing(**state["smoothing"])
        smoothing = NGramModel(1, fitted.method, fitted.delta, fitted.discount)._checked_smoothing()
        self._estimate(words, NGramCounts(grams, counts, len(words) + 2).merged(), smoothing)


def _numbered(sentences: list[Any]) -> tuple[Ints, list[str]]:
    tokens, distinct = numbered_words(sentences)
    if {START, END}.isdisjoint(distinct):
        return tokens, distinct
    place = next(index for index, words in enumerate(sentences) if START in words or END in words)
    raise SeqlabError(
        f"Sequence {place} has the token {START!r} or {END!r}. NGramModel adds the start and the "
        "end of each sentence itself, so remove those markers."
    )
