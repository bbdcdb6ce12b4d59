"""Series of several missions moved in time, and put into one table."""
