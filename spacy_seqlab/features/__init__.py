"""Feature extractors, and the code that turns them into integer columns."""
