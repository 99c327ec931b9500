"""The error for bad options and bad input."""


class Refusal(ValueError):
    """Options or data that cannot be used. The message names the cause and the remedy."""


class OutOfRange(Refusal):
    """A number is too small or too large. The message starts with its option."""


def require_range(option: str, value: int, low: int, high: int) -> None:
    """Refuse `value` unless it lies in `low..high`, both included."""
    if not low <= value <= high:
        raise OutOfRange(f"{option} {value} is out of range: give a value from {low} to {high}")
