"""How good the routes are and how soon they come. Run `python -m benchmarks.search`."""
