"""From Docs to arrays, and from labels back to Docs."""
