"""The optimiser: islands that each run a genetic algorithm with annealing. No Ray, no I/O."""
