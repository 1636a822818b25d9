"""The one error that the core raises for input it cannot use."""


class InputError(ValueError):
    """Its text is one clause that names the quantity or key, the value and what is allowed."""
