"""Many voyages from a list: each row checked, planned once, and written as it finishes."""
