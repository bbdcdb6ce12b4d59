"""The public functions, which accept any kind of time."""
