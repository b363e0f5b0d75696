"""Trials that every method and reader should pass, whoever wrote it."""

from gaugebook.registry.checks.cases import Given
from gaugebook.registry.checks.check import Check
from gaugebook.registry.checks.methods import check_method
from gaugebook.registry.checks.processes import NewProcesses
from gaugebook.registry.checks.readers import check_reader

__all__ = ["Check", "Given", "NewProcesses", "check_method", "check_reader"]
