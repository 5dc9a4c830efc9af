"""The search for a fleet's rotations: which ship makes which call, and in what order."""
