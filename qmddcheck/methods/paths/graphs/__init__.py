"""Edge-valued decision diagrams, which hold the Boolean functions and the phases of a path sum."""
