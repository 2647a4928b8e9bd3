"""The score to beat: each word takes the label that it had most often in training."""

from collections import Counter, defaultdict
from collections.abc import Iterable


def most_frequent_labels(
    train_words: Iterable[str], train_labels: Iterable[str], words: Iterable[str]
) -> list[str]:
    """Label `words`. An unknown word takes the commonest label of all, and a tie the first seen."""
    by_word: defaultdict[str, Counter[str]] = defaultdict(Counter)
    overall: Counter[str] = Counter()
    for word, label in zip(train_words, train_labels, strict=True):
        if label:
            by_word[word][label] += 1
            overall[label] += 1
    return [by_word.get(word, overall).most_common(1)[0][0] for word in words]
