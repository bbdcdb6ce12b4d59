"""Copying a CDF file with its EPOCH and EPOCH16 times converted to TT2000."""
