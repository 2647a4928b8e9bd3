"""Numba kernels and their typed face. Arrays in, arrays out: no words, no spaCy."""
