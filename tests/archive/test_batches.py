import pytest

from gaugebook.plugin import Conclusion, Method, Result


def chance(series, params, rng):
    return Result("Tested.", {"chance": float(series.values[0]), "p_value": 0.0})


@pytest.mark.parametrize("location", ["sqlite"], indirect=True)
def test_a_batch_controls_false_discoveries_by_the_p_value_that_the_method_names(archive):
    conclusion = Conclusion(p_value="chance")
    archive.methods.register(
        Method(name="test", version="1", description="A.", compute=chance, conclusion=conclusion)
    )
    for name, p_value in {"a": 0.01, "b": 0.04, "c": 0.9}.items():
        archive.series.add(name, [p_value, *range(1, 30)], start=1950)
    batch = archive.run_many("test", ["a", "b", "c"])
    assert len(list(batch)) == 3
    (family,) = batch.families
    # q = 3 p / rank
    assert [member.q_value for member in family.members] == pytest.approx([0.03, 0.06, 0.9])
    assert [member.series for member in family.discoveries] == ["a/flow@1"]
