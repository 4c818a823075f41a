"""Time, memory, steps of work and worker processes."""
