"""One module for each command, which its `register(app)` adds to the command line.

Each imports its machinery only when run, to keep --help quick.
"""
