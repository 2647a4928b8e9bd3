"""The CRF autoencoder."""
