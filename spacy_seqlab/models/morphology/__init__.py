"""Large tag sets: a CRF over a few candidates a word, and lemmas that go with its tags."""
