"""The two failures that users can act on. Their text is the whole message that they see."""


class InputError(ValueError):
    """Bad input: the message names the file or key, the value and the fix."""


class InfeasibleError(ValueError):
    """No design meets the limits: the message names the limit and by how much it is missed."""
