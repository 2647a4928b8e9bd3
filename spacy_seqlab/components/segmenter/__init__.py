"""The tokenizer that learns its tokens and multiword tokens from a corpus."""
