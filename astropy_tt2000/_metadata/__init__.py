"""A variable's attributes, which of them are still true, and the bins that they state."""
