"""Fleet plans: who makes which call, in what order, and when. Times are hours since 1970."""
