"""The error that reaches the user as one sentence and exit status 2."""


class UserError(Exception):
    """Bad input or no device. Its text names the cause and the remedy."""
