"""What stands behind "not equivalent": replays and counterexamples."""
