"""Forecasts: readers, and the window of weather that a voyage sails in."""
