"""CDF variables to and from ``Time`` and tables."""
