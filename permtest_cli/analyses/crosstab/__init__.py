"""A table of counts by two variables, and its tests."""
