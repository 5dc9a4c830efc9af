"""Tables as people save them, in CSV or xlsx, and the spellings found in their cells."""
