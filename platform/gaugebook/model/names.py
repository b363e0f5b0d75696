"""What may name a station, a series, a user or a value."""

from gaugebook.errors import InputError


def check_name(what: str, name: str, reserved: str = "", longest: int = 200) -> str:
    """``name``, if it can be typed on a command line and stored in either database."""
    if not isinstance(name, str):
        raise InputError(f"A {what} is text, so that leading zeros are kept. Put {name} in quotes.")
    if not name or name != name.strip() or len(name) > longest:
        raise InputError(
            f"{name[:40]!r} cannot be a {what}. Use 1 to {longest} characters, with no "
            "space at either end."
        )
    if name.isprintable() and set(reserved).isdisjoint(name):
        return name
    for character in name:
        code = ord(character)
        if character in reserved or code < 32 or 127 <= code < 160 or 0xD800 <= code < 0xE000:
            raise InputError(f"A {what} cannot hold {character!r}. Change {name!r}.")
    return name
