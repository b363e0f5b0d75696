"""The standard assessment of a record: its questions, and the methods that only it needs."""

from gaugebook.plugin import Method, Question, hookimpl
from gaugebook_methods.assessment.daily_change import DAILY_CHANGE
from gaugebook_methods.assessment.doubtful_years import DOUBTFUL_YEARS
from gaugebook_methods.assessment.questions import QUESTIONS
from gaugebook_methods.assessment.record_quality import RECORD_QUALITY


@hookimpl
def register_methods() -> list[Method]:
    return [RECORD_QUALITY, DOUBTFUL_YEARS, DAILY_CHANGE]


@hookimpl
def register_questions() -> list[Question]:
    return list(QUESTIONS)
