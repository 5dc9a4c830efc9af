"""Fleet plans: the fleet file in, and the plan, its routes, schedule and report out."""
