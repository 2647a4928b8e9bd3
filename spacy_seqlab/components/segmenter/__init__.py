"""The tokenizer for text that has no spaces between its words."""
