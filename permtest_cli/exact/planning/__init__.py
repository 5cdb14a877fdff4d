"""What is known of a tail before it is computed, and the choice among the solvers."""
