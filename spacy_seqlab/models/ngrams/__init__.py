"""The one n-gram estimator, behind the HMM's transitions and the language model."""

from spacy_seqlab.models.ngrams.counts import GAP, NGramCounts, pair_keys, split_keys

__all__ = ["GAP", "NGramCounts", "pair_keys", "split_keys"]
