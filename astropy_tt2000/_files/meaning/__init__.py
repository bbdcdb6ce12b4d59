"""What a file's variables mean: time axes, fill values and bins."""
