"""What the numbers of a clock mean."""
