"""Pages that are one file each and need no network: a voyage's report and a batch's index."""
