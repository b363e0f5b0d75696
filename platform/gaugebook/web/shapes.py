"""What each twin returns, as the schemas of /openapi.json. The tests hold answers to them."""

from typing import Any

Schema = dict[str, Any]


def _object(*parts: Schema, optional: str = "", **keys: str) -> Schema:
    """Each keyword is a type of JSON, with the keys that have it. A key with ``?`` may be null."""
    properties = {name: one for part in parts for name, one in part.items()}
    for kind, names in keys.items():
        kinds = ["string", "number", "boolean", "array", "object"] if kind == "any" else [kind]
        for name in names.split():
            allowed = [*kinds, "null"] if name.endswith("?") else kinds
            properties[name.rstrip("?")] = {"type": allowed if allowed[1:] else allowed[0]}
    required = [name for name in properties if name not in optional.split()]
    return {"type": "object", "properties": properties, "required": required}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


_STATION = _object(
    string="id name? river?",
    number="latitude? longitude? area_km2?",
    integer="year_start?",
    array="tags",
)
_VERSION = _object(
    string="series station name step unit? digest first last user time note? made_by?",
    integer="version count missing extends?",
    number="mean?",
    object="source?",
    any="meaning?",
    array="cautions",
    boolean="withdrawn",
)
_RUN = _object(
    string="id method method_version citation? environment fingerprint user started status "
    "summary note? error?",
    integer="seed?",
    number="seconds",
    object="code params values forecast? failure?",
    array="inputs outputs files warnings annotations",
    boolean="retracted stale withdrawn",
)
_CHANGE = _object(
    string="id previous method series summary previous_summary description? error?",
    any="verdict? previous_verdict?",
    number="p_value? previous_p_value?",
    boolean="changed",
    array="saved",
)
_STUDY = _object(
    string="id name text user time",
    array="runs stale withdrawn retracted failed attachments approvals",
    boolean="approved",
)
_TRACK = _object(
    string="run forecaster series? quantity?", integer="forecasts in_advance pending unscored"
)
_SCORED = _object(_TRACK["properties"], string="summary?", array="warnings")
_FORECAST = _object(
    string="run forecaster series? quantity? time until? event? unit? issued? recorded evidence? "
    "existed? timing? state reason? outcome? corrects? superseded_by?",
    integer="lead?",
    number="value? low? high? observed?",
    boolean="in_advance retracted after_outcome",
)

SHAPES: dict[str, Schema] = {
    "overview": _object(
        {"studies": _list(_STUDY), "changes": _list(_CHANGE), "forecasts": _list(_TRACK)},
        object="counts attention ledger",
        array="pending unreadable",
    ),
    "search": _object(
        {"stations": _list(_STATION), "studies": _list(_STUDY)},
        dict.fromkeys(("runs", "assessed", "in_tables"), _list(_RUN)),
    ),
    "stations": _list(
        _object(
            _STATION["properties"],
            boolean="retired stale?",
            string="finding? run?",
            number="p_value? q_value?",
            optional="finding run stale p_value q_value",
        )
    ),
    "station": _object(_STATION["properties"], array="series history"),
    "series": _object(_VERSION["properties"], {"versions": _list(_VERSION)}),
    "values": _object(array="time value flag"),
    "runs": _list(_RUN),
    "run": _object(
        _RUN["properties"],
        object="tables software",
        string="command",
        array="attachments approvals",
    ),
    "code": _object(string="id text problem?", object="files software", boolean="cut"),
    "lineage": _object(string="id", boolean="stale", array="upstream downstream"),
    "table": {"type": "object", "additionalProperties": {"type": "array"}},
    "compare": _list(_object(string="section item", any="first? second?", boolean="close")),
    "changes": _list(_CHANGE),
    "studies": _list(_STUDY),
    "study": _STUDY,
    "forecasts": _list(_SCORED),
    "track_record": _object(_SCORED["properties"], {"listed": _list(_FORECAST)}, object="values"),
    "ledger": _list(_object(integer="seq", string="time author role? kind what record digest")),
    "ledger_check": _object(
        boolean="ok",
        integer="entries",
        string="head",
        object="fault? seal?",
        array="warnings clock_ran_backwards",
    ),
}
