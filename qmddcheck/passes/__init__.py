"""Passes turn a problem into simpler ones. They reach no verdict, and call no method."""
