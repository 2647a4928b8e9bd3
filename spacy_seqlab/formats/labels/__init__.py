"""The labels of any format, from the way that a file spells them."""
