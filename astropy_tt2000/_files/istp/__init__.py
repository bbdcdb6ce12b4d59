"""What a file's ISTP attributes say: its time axes, fill values, bin widths and master."""
