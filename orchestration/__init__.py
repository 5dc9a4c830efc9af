"""Runs the islands, in this process or as Ray actors, and takes a voyage from request to route."""
