"""The name of a series, from what a file calls its variable."""

import re
from functools import lru_cache

from gaugebook_readers.parsing.words import fold

DISCHARGES = ("flow", "peak", "minimum")
# The first match wins, so that "sediment discharge" and "flow velocity" are not flow. A word
# that ends in * matches any ending. Chinese, Japanese and Korean words match anywhere.
_WORDS = {
    "sediment": "sediment* ssc tss ssl schwebstoff* geschiebe* нанос* мутност* 含沙 输沙 泥沙",
    "turbidity": "turbid* turbiedad trubung* 浊度",
    "conductance": "conductance conductiv* condutiv* leitfahigkeit электропровод* 电导",
    "temperature": "temp temperatur* wassertemp* lufttemp* watertemp* airtemp* tmax tmin tmean "
    "tavg tair twater wt tw температур* 水温 气温 温度 気温 기온 수온 suhu sıcaklık lämpötila",
    "evaporation": "evap* pet etp eto verdunstung* испарен* 蒸发",
    "snow": "snow snowfall snowpack snowmelt snowdepth swe schnee* neige nieve снег* 积雪",
    "rainfall": "rain rainfall precip* prcp ppt niederschlag* regen pluie* pluvio* lluvia* chuva* "
    "neerslag* pioggia piogge nederbörd* nedbør* nedbor* sademäärä opad opady opadu srážk* zrážk* "
    "csapadék* padavin* oborin* yağış* yagis* hujan βροχ* осадк* опади* валеж* بارش بارندگی "
    "降水 降雨 雨量 강수 강우",
    "velocity": "velocity velocidad* vitesse fliessgeschwindigkeit geschwindigkeit скорост* 流速",
    "oxygen": "oxygen* sauerstoff* oxigen* кислород* 溶解氧",
    "salinity": "salinity salinidad* salinite 盐度",
    "ph": "ph",
    "humidity": "humidity humedad humidité umidade luftfeucht* влажност* 湿度",
    "pressure": "pressure presión pression pressão luftdruck давлени* 气压",
    "moisture": "moisture bodenfeucht*",
    "concentration": "concentra* nitrate* nitrogen phosph* chloride konzentration концентрац* 浓度",
    "storage": "storage speicherinhalt almacenamiento 蓄水量 库容",
    "stage": "stage level levels waterlevel* height gageheight ht ght wse wsel wasserstand* "
    "pegelstand pegelhöhe wasserspiegel* peil gh "
    "hauteur* niveau* cote nivel* altura cota cotas waterstand* waterpeil waterhoogte "
    "livello livelli idrometric* vattenstånd* vattennivå* vannstand* vandstand* vedenkorkeus "
    "hladin* vízállás* vodostaj* seviye* tma muka στάθμη уровень уровн* рівень 水位 수위",
    "flow": "flow flows streamflow* riverflow* discharge* runoff inflow* outflow* abfluss "
    "abflusse jahresabfluss monatsabfluss tagesabfluss durchfluss* "
    " zufluss debit* ecoulement* caudal* gasto aportacion* escorrentia vazao "
    "vazoes descarga portata portate afvoer debiet vattenföring* vannføring* vandføring* "
    "virtaama* przepływ* przeplyw* průtok* prietok* vízhozam* pretok* protok* debi akım παροχή "
    "расход* сток стока приток* витрат* دبی 流量 径流 来水 流入量 유량 유입량",
    "depth": "depth tiefe profondeur profundidad* глубина 水深",
}
_PEAK = re.compile(r"\b(?:peaks?|hq|scheitel\w*|amax)\b|洪峰")
_GREATEST = re.compile(r"\b(?:q?max|maxim\w*|pointe|пик|q?макс|максим\w*)\b|最大")
_LEAST = re.compile(r"\b(?:q?min(?! river| jiang)|minim\w*|nq|q?мин|миним\w*)\b|最小")
# Neither the minutes of a 15 min flow, nor the H of the station H1H006, say what is measured.
_NOT_A_VARIABLE = re.compile(
    r"(?:(?<!\d)\d\d?[ _-]?|/ ?)(?i:min|мин)(?![^\W_])|(?<![^\W_])[A-Za-z](?:\d\w?)?\d{2}[^\W_]*"
)
_FINAL_SYMBOL = re.compile(r"[ _]([QH])\s*(?:[(\[][^()\[\]]*[)\]])?$")
_SYMBOLS = {
    "flow": re.compile(
        r"q(?:obs|sim|mean|avg|max|min|m|mj|mnj|mm|j|d|in|out|nat|tot|ср|макс|мин)?|[mn]q|\w+abfluss"
    ),
    "stage": re.compile(r"h(?:obs|mean|ср)?|w|wl"),
    "rainfall": re.compile(r"p(?:obs|r|p|cp|rec|rectot\w*)?|rr|rf"),
}
_PAIRS = {"stan wody": "stage", "muc nuoc": "stage", "luu luong": "flow", "luong mua": "rain"}
_USGS_PARAMETERS = {
    "00060": "flow", "00061": "flow", "30208": "flow", "30209": "flow", "72137": "flow",
    "00065": "stage", "00072": "stage", "30207": "stage", "00062": "stage", "62614": "stage",
    "62615": "stage", "63160": "stage", "00010": "temperature", "00011": "temperature",
    "00020": "air-temperature", "00021": "air-temperature", "00045": "rainfall",
    "00054": "storage", "00055": "velocity", "00095": "conductance", "00300": "oxygen",
    "00400": "ph", "00480": "salinity", "63680": "turbidity", "72019": "depth-to-water",
    "80154": "sediment", "80155": "sediment-load",
}  # fmt: skip


def _pattern(words: str) -> re.Pattern[str]:
    choices = (
        word if word[0] >= "\u4e00" else rf"\b{word[:-1]}" if word[-1] == "*" else rf"\b{word}\b"
        for word in words.split()
    )
    return re.compile(fold("|".join(choices)))


_PATTERNS = {name: _pattern(words) for name, words in _WORDS.items()}


def _bare_words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _NOT_A_VARIABLE.sub(" ", text[:300]))
    words = " ".join(re.findall(r"[^\W\d_]+", fold(spaced)))
    # Polish and Vietnamese name these in two words, neither of which says it alone.
    return re.sub(r"\b(?:stan wody|muc nuoc|luu luong|luong mua)\b", lambda m: _PAIRS[m[0]], words)


@lru_cache(maxsize=4096)
def variable_in(text: str) -> str | None:
    """The series name that a heading, a description or a USGS parameter code implies, if any."""
    for code in re.findall(r"(?<![\d.])\d{5}(?![\d.])", text[:300])[-2:]:
        if code in _USGS_PARAMETERS:
            return _USGS_PARAMETERS[code]
    words = _bare_words(text)
    name = next((name for name, pattern in _PATTERNS.items() if pattern.search(words)), None)
    if name is None:
        last = _FINAL_SYMBOL.search(text[:300])
        ends = (words.partition(" ")[0], last[1].lower() if last else "")
        name = next(
            (n for end in ends for n, form in _SYMBOLS.items() if form.fullmatch(end)), None
        )
    if name is None and words == "t":
        return "temperature"
    return kind_of_flow(text) if name == "flow" or (not name and _PEAK.search(words)) else name


def kind_of_flow(text: str) -> str:
    """``peak``, ``minimum`` or ``flow``, for a discharge that is so described."""
    words = _bare_words(text)
    if _PEAK.search(words) or _GREATEST.search(words):
        return "peak"
    return "minimum" if _LEAST.search(words) else "flow"


def series_name(text: str) -> str:
    """`variable_in`, or else a name made from the text, so that the unknown is never flow."""
    plain = re.split(r"[,(\[]", text)[0].casefold()
    return variable_in(text) or "-".join(re.findall(r"[^\W_]+", plain))[:40].strip("-") or "value"
