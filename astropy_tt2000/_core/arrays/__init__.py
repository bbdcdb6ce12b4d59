"""Arrays in, the loop over their blocks, and the wording of errors and warnings."""
