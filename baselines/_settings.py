"""Checks the parameters that choose between readings of a method."""

from collections.abc import Collection


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def later_seed(random_state: int, init: str) -> int:
    """The seed for a method's later draws. From AIMK's rows it is fixed, so that one run is all there is."""
    return 0 if init == "aimk" else random_state
