"""Many files as one series."""
