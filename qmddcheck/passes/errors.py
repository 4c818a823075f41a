"""How a pass, or a method's own attempt, says that it does not apply."""


class Unsuitable(Exception):
    """The circuits are not of the form that is needed. The message says so to the user."""
