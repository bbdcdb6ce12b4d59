"""Finding and reading the column of times in a list or a table."""
