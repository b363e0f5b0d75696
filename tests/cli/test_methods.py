import pytest

pytestmark = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


@pytest.mark.parametrize(
    ("method", "command"),
    [
        ("hindcast", "hindcast"),
        ("forecast-score", "forecast score"),
        ("external-forecast", "forecast add"),
    ],
)
def test_a_method_with_a_command_of_its_own_names_it_and_offers_no_p(cli, method, command):
    printed = cli("method", "show", method).out
    assert f"gaugebook {command};" in printed
    assert "a run records" in printed
    assert "-p NAME" not in printed


def test_a_fault_in_a_declaration_is_a_warning(cli, site):
    site.method("level", extra="needs=lambda params: 1 / 0")
    for words in (["list"], ["show", "level"], ["show", "level", "--json"]):
        (warning,) = cli("method", *words).err.splitlines()
        assert warning.startswith("Warning: ")
        assert "level" in warning
        assert "ZeroDivisionError" in warning


def test_plugins_are_listed_with_their_forecast_readers(cli):
    (names,) = filter(
        None, (one["forecast_readers"] for one in cli("plugin", "list", "--json").json)
    )
    assert f"forecast readers {', '.join(names)}" in " ".join(cli("plugin", "list").out.split())
