"""The spaCy components: Docs to columns, and labels back to Docs."""
