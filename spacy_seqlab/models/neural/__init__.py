"""Thinc layers: a CRF and an LSTM."""
