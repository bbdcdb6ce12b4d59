"""A table on other times."""
