"""What every other package rests on: errors, times, array types and safe file access."""
