"""Thinc layers: a CRF, an LSTM and a GRU."""
