"""The CDF file format: bytes to variables and attributes, and back."""
