"""The parts of the solver `inversion`. See docs/algorithms.md#inversion-for-several-classes."""
