"""Routes that exist already: evaluating one, improving it, and replanning it under way."""
