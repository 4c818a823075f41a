"""The editors for the objects of other tools. Each imports its tool."""
