"""An algorithm each. `registry` lists them, and `planning.plan.Solver` is what each must be."""
