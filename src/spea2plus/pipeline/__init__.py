"""What the rules in workflow/ call: the plan of a call, and the jobs' common parts."""
