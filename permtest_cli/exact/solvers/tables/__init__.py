"""Solvers for networks with many nodes, which take a whole layer at a time."""
