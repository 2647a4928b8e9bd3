"""CRFsuite's model files, and python-crfsuite's classes as a face on `CRF`."""
