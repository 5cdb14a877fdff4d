"""Solvers for the one-way statistic of three or more classes."""
