"""`neural_tagger` and `neural_ner`."""
