"""A refusal that shows each reading which would settle it, and points to the layout file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gaugebook.plugin import InputError, Reading, ReadOptions, Source, format_number, listing
from gaugebook_readers.parsing.unclear import UnclearError

_MOST_TRIED_BYTES = 4_000_000
"""A larger file is not read again for each answer, since a refusal must be quick."""
_ADVICE = "Any table can be described in a layout file: --dry-run --draft layout.toml begins one."


def explained(
    refusal: InputError,
    source: Source,
    options: ReadOptions,
    read: Callable[[ReadOptions], Sequence[Reading]],
) -> InputError:
    advice = [_ADVICE] if options.layout_text is None else []
    if not isinstance(refusal, UnclearError):
        return InputError(" ".join([str(refusal), *advice]))
    with source.open() as stream:
        is_small = stream.seek(0, 2) <= _MOST_TRIED_BYTES
    lines = [str(refusal)]
    for number, answer in enumerate(refusal.answers, 1):
        lines.append(f"  {number}. {_typed(answer)}")
        if is_small:
            try:
                lines[-1] += f" gives {_summary(read(replace(options, **answer)))}"
            except UnclearError:
                lines[-1] += " leads to another question"
            except InputError as error:
                lines[-1] += f" is refused too: {str(error).partition('. ')[0].rstrip('.')}"
    if on_question := vars(options)["on_question"]:
        on_question(refusal.answers)
    return InputError("\n".join([*lines, *advice]))


def _typed(answer: Mapping[str, str]) -> str:
    return " ".join(
        f"--{name.replace('_', '-')} " + (text if text.isalnum() or text in ".," else f'"{text}"')
        for name, text in answer.items()
    )


def _summary(readings: Sequence[Reading]) -> str:
    values = np.concatenate([each.series.values[each.series.present] for each in readings])
    if not values.size:
        return "no values"
    between = f"between {format_number(values.min(), 6)} and {format_number(values.max(), 6)}"
    if len(readings) > 1:
        names = [f"{r.station.id}/{r.name}" if r.station else r.name for r in readings]
        return f"the series {listing(names)}, {between}"
    series = readings[0].series.trimmed()
    period = f"from {series.label_at(0)} to {series.label_at(-1)}"
    return f"{readings[0].name} by {series.step} {period}, {between}"
