"""`sentence_tagger`: a label for each utterance."""
