"""The copy of a whole file with its times as TT2000."""
