"""Arithmetic that the solvers share."""
