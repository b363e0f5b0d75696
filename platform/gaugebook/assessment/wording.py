"""What an assessment may have said of a run. It is not recorded, so it is worked out again."""

from contextlib import suppress

from gaugebook.errors import InputError
from gaugebook.model.runs.run import Run
from gaugebook.plugin.file import with_files
from gaugebook.plugin.question import Evidence, Inquiry
from gaugebook.registry.guard import PluginError, guarded
from gaugebook.runs.job import main_and_roles, select_inputs
from gaugebook.runs.stored import stored_files, stored_inputs
from gaugebook.series.selection import Selection
from gaugebook.workspace import Workspace


def wordings(workspace: Workspace, run: Run) -> list[str]:
    """To be searched and never shown, since they lack what the other findings would add."""
    names = run.method, f"{run.code.plugin}:{run.method}"
    questions = [one for one in workspace.registry.questions.values() if one.method in names]
    if not questions or not run.inputs:
        return []
    try:
        method = workspace.registry.method_of(run).method
    except InputError:
        return []
    stored = stored_inputs(workspace, run)
    series = main_and_roles(stored, select_inputs(stored))[0][0]
    given, result = with_files(run.params, stored_files(workspace, run)), run.result
    found = []
    for question in questions:
        # Several questions share a method, and the wording of one may not fit another's result.
        with suppress(PluginError), guarded(f"The wording of {question.name}", may_refuse=False):
            evidence = Evidence(question.name, result, series, method.parse(given))
            if question.weigh:
                inquiry = Inquiry(series, Selection(), evidence=(evidence,))
                found.append(str(question.weigh(evidence, inquiry)))
            elif question.finding:
                found.append(str(question.finding(result, series, evidence.params)))
    return found
