"""From a problem to a result: the plan, the race, evidence and diagnosis."""
