"""All the ways in which a track record may look better than its forecaster is."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gaugebook.display.wording import count_of, format_number, listing, with_unit
from gaugebook.forecasts.scoring.cases import cases_stating, score_cases
from gaugebook.forecasts.scoring.findings import verdict_words
from gaugebook.forecasts.scoring.simple_rules import flat_rule, unbeaten_rule
from gaugebook.forecasts.track_record.alternatives import Alternative
from gaugebook.forecasts.track_record.pairs import Pair, judged
from gaugebook.forecasts.track_record.params import Claim, ScoreParams
from gaugebook.series.series import Series
from gaugebook.series.times import parse_label

_SOUND_CLIMATOLOGY = 15
"""With n values, climatology's CRPS is about 1/n too high, which passes for skill."""
_MANY_EXACT = 5
_MANY_CASES = 20
_FAR_SHORT = 0.25
_VERSIONS = {"first": "Against the values now held", "latest": "Against the values first published"}


def cautions(
    params: ScoreParams,
    values: Mapping[str, Any],
    others: Mapping[str, Alternative],
    answered: Sequence[Claim],
    pairs: Sequence[Pair],
    record: Series,
) -> list[str]:
    unit = "periods" if any(claim.event for claim in answered) else record.unit
    instead = {name: other.words(unit) for name, other in others.items()}
    return [
        *_of_invention(answered, pairs),
        *_of_changes(params, values, instead, answered),
        *_of_time(params, instead, answered),
        *_of_baselines(values, judged(pairs), record),
        *_of_intervals(values, judged(pairs)),
        *_of_observations(params, values, record, unit),
        *_of_the_rest(values, pairs),
        *_of_choice(params, pairs, record),
    ]


def _amount(value: float, unit: str) -> str:
    return with_unit(format_number(value), unit)


def _of_invention(answered: Sequence[Claim], pairs: Sequence[Pair]) -> Iterator[str]:
    if soon := {claim.time: None for claim in answered if claim.too_soon}:
        yield (
            f"The observation of {listing(list(soon))} was stored before the period was over, so "
            "it cannot be a measurement of it. Check the record's dates and its source."
        )
    # To forecast that a dry river stays dry is no sign of copying.
    flowing = [pair.case for pair in judged(pairs) if pair.case.observed]
    exact = sum(math.isclose(case.forecast, case.observed) for case in flowing)
    if exact >= max(_MANY_EXACT, len(flowing) / 2):
        yield (
            f"{exact:,} of {count_of(len(flowing), 'forecast')} equal their outcome exactly. "
            "Check that neither was copied from the other."
        )


def _of_changes(
    params: ScoreParams,
    values: Mapping[str, Any],
    instead: Mapping[str, str],
    answered: Sequence[Claim],
) -> Iterator[str]:
    if values["retracted"]:
        scored = any(claim.retracted for claim in answered)
        yield f"The scores count retracted forecasts ({values['retracted']:,}) like any other." + (
            f" Without them, {instead['without_retracted']}." if scored else ""
        )
    if values["corrected"]:
        late = sum(claim.after_outcome for claim in params.forecasts)
        yield (
            f"The scores use {count_of(values['corrected'], 'correction')}, of which {late:,} came "
            f"when the outcome could be known. As first recorded, {instead['as_first_recorded']}."
        )
    if later := sum(claim.added_later for claim in answered):
        yield (
            f"{count_of(later, 'forecast was', 'forecasts were')} added late to periods that had "
            f"one on record already. Without them, {instead['as_first_added']}."
        )
    issues = Counter((claim.time, claim.lead, claim.issued) for claim in answered)
    if rival := {time: None for (time, _, _), count in issues.items() if count > 1}:
        yield (
            f"One issue has differing forecasts of {listing(list(rival))}. Their scores are "
            "averaged. If one mends a typing error, add it with --corrects."
        )


def _of_time(
    params: ScoreParams, instead: Mapping[str, str], answered: Sequence[Claim]
) -> Iterator[str]:
    if late := sum(not claim.in_advance for claim in answered):
        first = sum(claim.outcome_first for claim in answered)
        yield (
            f"Of the forecasts scored, {late:,} of {len(answered):,} came into the archive after "
            f"the period {'may have' if params.split_years else 'had'} begun, so it cannot vouch "
            "that the outcome was unknown."
        ) + (f" For {first:,}, its record already covered the period." if first else "")
    if "in_advance" in instead:
        yield f"On those in advance alone, {instead['in_advance']}."
    if own := sum(claim.in_advance and claim.evidence == "own-clock" for claim in answered):
        yield (
            f"For {count_of(own, 'forecast')}, being in advance rests on the clock of whoever "
            "recorded it. No trusted timestamp vouches for that."
        )
    if params.split_years:
        yield (
            "The record's years begin in the calendar year before their name, in a month that is "
            "not known. Give it with `gaugebook station edit --year-start` before adding forecasts."
        )
    if params.season:
        yield (
            f"That the annual values are of months {params.season} is the word of whoever added "
            "the forecasts. It decides which were issued before their period."
        )


def _of_baselines(
    values: Mapping[str, Any], pairs: Sequence[Pair], record: Series
) -> Iterator[str]:
    sizes = [len(pair.baseline.sample) for pair in pairs if pair.baseline]
    if sizes and min(sizes) < _SOUND_CLIMATOLOGY:
        yield (
            f"Climatology rests on as few as {min(sizes)} earlier values, so it is easily beaten."
        )
    early = {
        pair.case.time
        for pair in pairs
        if pair.baseline and (pair.claim.known or pair.claim.lead) > pair.claim.lead + 1
    }
    lead = values.get("lead", 1)
    if early or (lead > 1 and pairs and not any(pair.claim.in_advance for pair in pairs)):
        yield (
            "The baselines know nothing after the claimed issue or origin, so an earlier claim "
            "makes them weaker."
        )
    skill = values.get("persistence_skill")
    if skill is not None and skill <= 0 < (values[f"{values['judged_by']}_skill"] or 0):
        yield (
            f"It does no better than persistence, which carries the last {record.step} forward "
            f"(MAE skill over that {skill:z.2f})."
        )
    elif values["verdict"] == "better" and sizes:
        yield from _of_simple_rules(values, pairs, record)


def _of_simple_rules(
    values: Mapping[str, Any], pairs: Sequence[Pair], record: Series
) -> Iterator[str]:
    known = [(pair.case, pair.baseline) for pair in pairs if pair.baseline]
    if unbeaten := unbeaten_rule(known, values["judged_by"], record.step):
        skill, name = unbeaten
        yield (
            f"Climatology is a weak rival here: {name} has a smaller error too, and the "
            f"forecasts are not shown to beat that (MAE skill over it {skill:z.2f})."
        )
    elif rule := flat_rule([case for case, _ in known]):
        yield (
            f"{rule}, chosen in hindsight, errs no more than the central forecasts. So their gain "
            "on climatology may lie in level or spread alone, and not in telling wet from dry."
        )


def _of_intervals(values: Mapping[str, Any], pairs: Sequence[Pair]) -> Iterator[str]:
    for stated in (90, 80):
        held = values.get(f"coverage_{stated}")
        cases = cases_stating([pair.case for pair in pairs], stated)
        if held is not None and cases >= _MANY_CASES and held < stated / 100 - _FAR_SHORT:
            yield (
                f"The {stated}% intervals held only {held:.0%} of the outcomes, in "
                f"{cases:,} cases. They are too narrow, or off centre."
            )
            return


def _of_observations(
    params: ScoreParams, values: Mapping[str, Any], record: Series, unit: str
) -> Iterator[str]:
    other, version = params.otherwise, _VERSIONS[params.against]
    if other and other.verdict != values["verdict"]:
        words = verdict_words(other.verdict, tested=True)
        yield f"The verdict depends on the version of the observations. {version}: {words}."
    if other and other.mae is not None and values["mae"] is not None:
        then, now = _amount(other.mae, unit), _amount(values["mae"], unit)
        if then != now:
            yield f"{version}, the mean absolute error is {then}, not {now}."
    if removed := {claim.time: None for claim in params.forecasts if claim.removed}:
        yield (
            f"The outcome of {listing(list(removed))} was stored, and then removed or withdrawn, "
            "so it is not scored."
        )
    if params.withdrawn:
        gone = listing([f"{record.label}@{number}" for number in params.withdrawn])
        yield f"Observations were withdrawn: {gone}. `gaugebook series diff` shows what they held."
    passed = {
        claim.time: None
        for claim in params.forecasts
        if claim.version is None
        and not claim.removed
        and claim.event is None
        and parse_label(claim.time)[1] < record.times[-1]
    }
    if passed:
        yield f"{record.label} has no value for {listing(list(passed), 'or')}, which is not scored."


def _of_the_rest(values: Mapping[str, Any], pairs: Sequence[Pair]) -> Iterator[str]:
    """Bad years can be kept from the verdict by giving them a longer lead or a later issue."""
    times, measure = {pair.case.time for pair in judged(pairs)}, values.get("judged_by", "mae")
    rest = [pair.case for pair in pairs if pair.case.time not in times]
    if rest and values["verdict"] == "better":
        scores = score_cases(rest, measure)
        if (skill := getattr(scores, f"{measure}_skill")) is not None:
            yield (
                f"The verdict leaves out {count_of(scores.cases, 'period')} forecast only at a "
                f"longer lead or a later issue. There the {measure.upper()} skill is {skill:z.2f}."
            )


def _of_choice(params: ScoreParams, pairs: Sequence[Pair], record: Series) -> Iterator[str]:
    name = params.forecaster
    if times := {parse_label(pair.case.time)[1] for pair in judged(pairs)}:
        observed = record.times[record.present]
        span = int(((observed >= min(times)) & (observed <= max(times))).sum())
        if span > len(times):
            yield (
                f"The verdict rests on {len(times):,} of the {count_of(span, record.step)} "
                "observed from its first case to its last. Choosing periods can pass for skill."
            )
    if ahead := [rival for rival in params.rivals if rival.mae < rival.own_mae]:
        rival = min(ahead, key=lambda one: one.mae / one.own_mae)
        more = f" In all, {len(ahead):,} others erred less on shared cases." if ahead[1:] else ""
        yield (
            f"On the {count_of(rival.cases, 'case')} shared with {rival.forecaster}, the mean "
            f"absolute error is {_amount(rival.own_mae, record.unit)}, against that forecaster's "
            f"{_amount(rival.mae, record.unit)}. Skills on different cases do not compare.{more}"
        )
    if params.elsewhere:
        yield (
            f"{name} has {count_of(params.elsewhere, 'more forecast')} of this series under "
            "another step, statistic, season, coverage or method, scored apart."
        )
    if params.withheld:
        yield (
            f"These came in a bundle that left out {count_of(params.withheld, 'other forecast')} "
            f"of the same series by {name}. Ask its sender for them all."
        )
    if params.withheld_elsewhere:
        yield (
            f"A bundle left out {count_of(params.withheld_elsewhere, 'forecast')} by {name} of "
            "other series or quantities. Choosing stations can pass for skill."
        )
    if params.omitted:
        yield (
            f"This leaves out {count_of(params.omitted, 'other forecast')} of the same series by "
            f"{name}. Name no run to score them all."
        )
