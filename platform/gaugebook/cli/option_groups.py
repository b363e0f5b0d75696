"""Options that belong together, declared once as a dataclass and offered by many commands."""

from dataclasses import dataclass, fields
from typing import Any, Self

import typer
from typer.core import TyperCommand


@dataclass
class OptionGroup:
    """Each field is an option. A command offers them with ``cls=offering(Group)``."""

    @classmethod
    def given(cls, ctx: typer.Context) -> dict[str, Any]:
        """The options that have a value, by name."""
        return {field.name: ctx.meta[field.name] for field in fields(cls) if field.name in ctx.meta}

    @classmethod
    def of(cls, ctx: typer.Context) -> Self:
        return cls(**cls.given(ctx))


def offering(*groups: type[OptionGroup], without: tuple[str, ...] = ()) -> type[TyperCommand]:
    """The class of a command that has the options of ``groups`` beside its own."""

    class Command(TyperCommand):
        def __init__(self, name: str, *, params: list[Any], **settings: Any) -> None:
            added = [one for group in groups for one in _options(group) if one.name not in without]
            super().__init__(name, params=[*added, *params], **settings)

    return Command


def _options(group: type[OptionGroup]) -> list[Any]:
    """Options whose values go to the context, and not to the command's function."""
    app = typer.Typer(add_completion=False)
    app.command()(group)
    options = typer.main.get_command(app).params
    for option in options:
        option.expose_value, option.callback = False, _keep
    return options


def _keep(ctx: Any, option: Any, value: Any) -> None:
    if value not in (None, (), []):
        ctx.meta[option.name] = value
