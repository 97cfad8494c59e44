"""Reads the text of launch arguments, and names the argument if it is bad."""

import re
from collections.abc import Mapping
from pathlib import Path

Arguments = Mapping[str, str]


class SetupError(Exception):
    """A launch argument, or a file that one names, cannot be used."""


def read_path(arguments: Arguments, name: str) -> str:
    """An absolute path, or "" for none. The shell leaves the ~ of `map:=~/lab.yaml` alone."""
    return str(Path(arguments[name]).expanduser().absolute()) if arguments[name] else ""


def read_file(arguments: Arguments, name: str) -> str:
    """The same, for a file that must exist."""
    path = read_path(arguments, name)
    if path and not Path(path).is_file():
        raise SetupError(f"{name}:={arguments[name]} is not a file")
    return path


def read_flag(arguments: Arguments, name: str, auto: bool | None = None) -> bool:
    """With `auto`, the argument may also be that word, which stands for this value."""
    text = arguments[name].lower()
    if text == "auto" and auto is not None:
        return auto
    if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise SetupError(f"{name}:={arguments[name]} must be true or false")
    return text in ("true", "yes", "on", "1")


def read_number(arguments: Arguments, name: str, kind: type[float] | type[int] = float) -> float:
    try:
        return kind(arguments[name])
    except ValueError:
        expected = "a whole number" if kind is int else "a number"
        raise SetupError(f"{name}:={arguments[name]} must be {expected}") from None


def read_log_levels(arguments: Arguments, name: str) -> list[str]:
    """The rules of ROS's --log-level: each is a level, or `logger:=level`."""
    rules = arguments[name].replace(",", " ").split()
    for rule in rules:
        if not re.fullmatch(r"(\w[\w.]*:=)?(debug|info|warn|error|fatal)", rule, re.IGNORECASE):
            raise SetupError(
                f"{name}:={rule} must be debug, info, warn, error or fatal, "
                "or a logger and its level such as tb1.follower:=debug"
            )
    return rules
