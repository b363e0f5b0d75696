import pytest

from gaugebook import InputError
from gaugebook.plugin import Meaning, Series


def test_standard_flags_are_found_among_other_words_and_by_an_agencys_codes():
    flags = ["A:e", "<=", "P Dry dry", "estimate", "2,7", "e"]
    meaning = Meaning(codes=(("e", "estimated"), ("7", "historic")))
    series = Series.of("year", range(6), [1, 2, 0, 4, 5, None], flags, meaning=meaning)
    found = {
        word: series.times[series.flagged(word)].tolist()
        for word in ("estimated", "below-limit", "dry", "historic", "filled")
    }
    assert found == {
        "estimated": [0],
        "below-limit": [1],
        "dry": [2],
        "historic": [4],
        "filled": [],
    }


def test_a_word_that_is_not_standard_is_refused():
    with pytest.raises(InputError, match="'average' is not a kind of value"):
        Series.of("year", [1], [1], meaning=Meaning(kind="average"))
    with pytest.raises(InputError, match="'icy' is not a standard flag"):
        Series.annual([1]).flagged("icy")
