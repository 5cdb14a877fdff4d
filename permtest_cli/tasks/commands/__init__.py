"""A function for each command. Their signatures and docstrings are the Python interface."""
