"""Astropy tables into CDF files."""
