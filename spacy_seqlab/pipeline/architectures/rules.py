"""The models that look words up, and correct them by rules."""
