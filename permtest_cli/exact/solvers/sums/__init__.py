"""Solvers for a sum of scores, or of terms along a path."""
