"""Pretrained vectors of words or subwords, made small enough to save in a model."""
