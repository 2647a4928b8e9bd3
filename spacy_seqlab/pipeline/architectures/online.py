"""The models that learn from one sentence at a time."""
