"""The refusal of a file that can be read in more than one way."""

from collections.abc import Iterable, Mapping

from gaugebook.plugin import InputError


class UnclearError(InputError):
    """Each of ``answers`` is the options, by their names in `ReadOptions`, of one reading."""

    def __init__(self, message: str, answers: Iterable[Mapping[str, str]]) -> None:
        super().__init__(message)
        self.answers = list(answers)


def each_of(option: str, choices: Iterable[str]) -> list[Mapping[str, str]]:
    return [{option: choice} for choice in choices]
