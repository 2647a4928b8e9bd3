"""Parts of speech, morphological features and lemmas, all chosen together."""
