"""The CDF leap-second table, and TAI-UTC from it."""
