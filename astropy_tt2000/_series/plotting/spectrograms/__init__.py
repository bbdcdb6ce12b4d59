"""Spectra as cells in time and energy, drawn so that none is hidden."""
