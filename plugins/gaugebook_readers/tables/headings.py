"""The words of headings, in the languages of the tables that are read."""

import re
from functools import lru_cache
from typing import Any, Literal, TypeAlias

from gaugebook_readers.parsing.variables import variable_in
from gaugebook_readers.parsing.words import fold, word_set, words_of

Role: TypeAlias = Literal[
    "date", "year", "month", "day", "day of year", "clock", "station", "name", "river",
    "latitude", "longitude", "area", "variable", "unit", "flag", "other",
]  # fmt: skip

_CHINESE = re.compile(r"[\u4e00-\u9fff]")
_WATER_YEAR = word_set(
    """water wy hy wateryear hydro hyd hydrological hydrologic hydrologisches hydrologique
    hidrológico abflussjahr wasserjahr гидрологический водохозяйственный 水文年 水文年度 水利年"""
)
_ROLES: dict[Role, frozenset[str]] = {
    "day of year": word_set("doy jday yday julian dayofyear"),
    "date": word_set(
        """date dates datetime timestamp period datum zeitpunkt zeitstempel zeitraum période fecha
        data periodo дата период 日期 年月 年月日 yyyymmdd yyyymm yearmonth ym ymd dato peildatum
        tanggal tgl tarih päivämäärä pvm ngày 日付 日時 일자 날짜 일시"""
    ),
    "year": word_set(
        """year years yr yyyy yy wy hy wateryear jahr jahre jjjj abflussjahr wasserjahr année années
        an año años anio ano anos aaaa год годы года 年 年份 年度 水文年 水文年度 水利年
        jaar anno år vuosi rok yıl yil tahun 연도 년"""
    ),
    "month": word_set(
        """month months mon mo mm mth mnth monat mois mes месяц месяцы мес 月 月份 maand mese månad
        måned miesiąc měsíc bulan 월"""
    ),
    "day": word_set("day days dd dy tag jour día день дни число 日 dag giorno dzień gün 일"),
    "clock": word_set(
        "time hour hours hr hh zeit uhrzeit stunde heure temps hora tiempo tempo время час 时间 时"
    ),
    "latitude": word_set("lat latitude breite latitud широта 纬度"),
    "longitude": word_set("lon long lng longitude länge longitud долгота 经度"),
    "area": word_set("area einzugsgebiet superficie площадь 面积 集水面积 流域面积"),
    "name": word_set(
        "name nm nom nombre nome название наименование 站名 名称 测站名称 観測所名 stationsname"
    ),
    "station": word_set(
        """station stations stn sta site gauge gage location stationid siteid staid gaugeid stcd
        pegel messstelle stationsnummer pegelnummer estación estação posto пост поста створ станция
        станции гидропост locatie stazione stacja stanice stasiun istasyon
        観測所 観測所記号 観測所番号
        站 站号 站码 站点 测站 水文站 测站编码 站点编号"""
    ),
    "river": word_set("river stream fluss gewässer rivière río река 河名 河流"),
    "variable": word_set(
        """variable var parameter param parm element kenngröße paramètre grandeur parámetro variável
        параметр показатель 要素 项目 变量"""
    ),
    "unit": word_set("unit units uom einheit unité unidad unidade единица единицы 单位"),
    "flag": word_set(
        """flag flags quality qual qualifier qualifiers qc qa sym symbol status grade approval
        qualität prüfstatus kennzeichen qualité statut calidad calificador bandera qualidade
        kvalitet kwaliteit qualità kvalita laatu jakość
        флаг качество признак 标志 标记 质量 注解码"""
    ),
    "other": word_set(
        """index idx row rownames unnamed n count seq objectid fid agency elevation elev altitude
        remark remarks comment comments note notes source bemerkung bemerkungen kommentar remarque
        opmerking bijzonderheid keterangan
        remarques commentaire observaciones observações примечание примечания 备注 序号 编号 tz
        timezone minute minutes quarter week season"""
    ),
}
IDENTIFIERS = word_set("id no nr num number nummer code cd código codigo код номер индекс")
DERIVED = word_set(
    """log log10 ln anomaly anomalies percentile coefficient standardized zscore count rank std
    stdev error pct percent uncertainty"""
)
"""Numbers that are made from a variable, and are not in its units."""
_ROLE_FILLERS = word_set(
    """of the de du da do la calendar start end begin nu va dec decimal utc local obs gauging
    catchment drainage basin km2 usgs водосбора измерения"""
).union(IDENTIFIERS, _WATER_YEAR)
_SUMMARIES = word_set(
    """total totals sum mean means average avg median max maximum min minimum annual year yearly std
    stdev sd cv count summe gesamt mittel mittelwert jahr jahresmittel mq nq hq somme moyenne moy
    année annuel suma media medio prom promedio anual año máximo mínimo máxima mínima soma ano
    итого всего сумма среднее средний средн сред ср год годовой наиб наим макс мин
    высший низший декада"""
)
_KINDS = {
    "mean": word_set(
        """mean average avg mittel mittelwert tagesmittel tagesmittelwert monatsmittel jahresmittel
        moyen moyenne medio promedio средний среднее"""
    ),
    # Not total alone: total inflow and total runoff add up sources, and are mostly rates.
    "total": word_set("sum summe tagessumme somme suma soma сумма"),
    "maximum": word_set("max maximum maximal máximo máxima qmax макс максимальный"),
    "minimum": word_set("minimum minimal mínimo mínima qmin минимальный"),
    "instantaneous": word_set("instantaneous instantané instantáneo momentanwert срочный"),
    "cumulative": word_set("cumulative kumuliert cumulé"),
}
_CHINESE_SUMMARY = re.compile("合计|总计|总量|总数|平均|均值|最大|最小|最高|最低|全年|统计")
_QUALIFIERS = _SUMMARIES | word_set(
    """value values val v x y col column series var data obs observed sim simulated modelled modeled
    model measured forecast predicted natural naturalised naturalized regulated raw corrected
    adjusted original calculated estimated filled old new upper lower low high peak daily monthly
    error anomaly spec specific vol volume table слой модуль
    wert messwert gemessen simuliert valeur observé simulé valor observado simulado
    rec recon reconstructed reconstruction gauged medición medição mesure messung
    значение sheet tabelle feuil feuille hoja planilha folha лист 值 数值 实测 天然 模拟 工作表"""
)
"""Words that tell apart two versions of one record, and so are not the names of stations."""


@lru_cache(maxsize=4096)
def role_of(header: str) -> Role | None:
    """What a column is for, if its header says that it holds something other than values."""
    words = words_of(header)
    if header.strip() in ("#", "№", "№ п/п"):
        return "other"
    if words in (("start",), ("begin",), ("end",)):
        return "date"
    if words[-1:] == ("cd",) and (len(words) > 2 or variable_in(words[0])):
        return "flag"
    significant = {word for word in words if not word.isdigit() or len(word) > 1}
    roles = [role for role, known in _ROLES.items() if significant & known]
    unknown = significant.difference(_ROLE_FILLERS, *(_ROLES[role] for role in roles))
    if "flag" in roles or (roles == ["other"] and words[0] in ("unnamed", "n", "count")):
        return "flag" if "flag" in roles else "other"
    if unknown or not roles:
        return None
    if {"day", "year"} <= set(roles) and "of" in words:
        return "day of year"
    return "date" if {"year", "month"} <= set(roles) and "day" not in roles else roles[0]


def is_time_word(header: str) -> bool:
    return role_of(header) in ("date", "year", "month", "day", "day of year", "clock")


def is_bare_value(header: str) -> bool:
    return words_of(header) in (("value",), ("valor",))


def names_staff_gauge(header: str) -> bool:
    """Whether numbers so headed are water levels, where they are not ids or a station's height."""
    first, *rest = words_of(header) or [""]
    return first in ("gauge", "gage", "pegel", "elevation", "elev") and {*rest} <= {"m", "cm", "ft"}


def names_water_year(header: str) -> bool:
    return not _WATER_YEAR.isdisjoint(words_of(header))


def is_summary(text: str) -> bool:
    """Whether a row or column so labelled holds totals, means or extremes."""
    return not _SUMMARIES.isdisjoint(words_of(text)) or bool(_CHINESE_SUMMARY.search(text))


def kind_in(heading: str) -> Any:
    """What each value is of its period, if the heading names just one kind."""
    words = set(re.findall(r"[^\W\d_]+", fold(heading[:200])))
    kinds = [kind for kind, known in _KINDS.items() if words & known]
    return "cumulative" if "cumulative" in kinds else kinds[0] if len(kinds) == 1 else None


def is_qualifier(word: str) -> bool:
    stem = word.rstrip("0123456789") if len(word) - len(word.rstrip("0123456789")) < 3 else word
    return stem in _QUALIFIERS or bool(_CHINESE.match(word) and _CHINESE_SUMMARY.search(word))
