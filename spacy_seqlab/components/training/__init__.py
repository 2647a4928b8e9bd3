"""`initialize` and `update`, once for all components."""
