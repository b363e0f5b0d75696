"""Words compared without case or accents, and the words that stand in dates."""

import re
import unicodedata
from functools import lru_cache

BRACKETED = re.compile(r"[(\[{（【]([^()\[\]{}（）【】]*)[)\]}）】]")


def fold(text: str) -> str:
    """``text`` without case or accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """The folded words of a header, without what it has in brackets."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|I[Dd]\b)", " ", BRACKETED.sub(" ", text[:200]))
    return tuple(re.findall(r"[^\W_]+", fold(spaced)))


def word_set(words: str) -> frozenset[str]:
    return frozenset(fold(words).split())


_MONTHS = (
    "january januar jänner janvier enero janeiro январь января 一月 i",
    "february februar feber février febrero fevereiro февраль февраля 二月 ii",
    "march märz maerz mrz mars marzo março март марта 三月 iii",
    "april avril abril апрель апреля 四月 iv",
    "may mai mayo maio май мая 五月 v",
    "june juni juin junio junho июнь июня 六月 vi",
    "july juli juillet julio julho июль июля 七月 vii",
    "august août agosto август августа 八月 viii",
    "september septembre septiembre setiembre setembro сентябрь сентября 九月 ix",
    "october oktober octobre octubre outubro октябрь октября 十月 x",
    "november novembre noviembre novembro ноябрь ноября 十一月 xi",
    "december dezember décembre diciembre dezembro декабрь декабря 十二月 xii",
)
# Dutch, Italian, Indonesian, Swedish, Turkish and Polish. Cut short, many would be other words.
_WHOLE_MONTHS = (
    "januari gennaio gen ocak styczeń",
    "februari febbraio pebruari peb şubat luty",
    "maart mrt maret mart marzec",
    "aprile nisan kwiecień",
    "mei maggio mag maj mayıs",
    "giugno giu haziran czerwiec",
    "luglio lug temmuz lipiec",
    "augustus augusti agustus agu ags agt agust ağustos sierpień",
    "settembre sett eylül wrzesień",
    "ottobre ott ekim październik",
    "nopember nop kasım listopad",
    "dicembre desember des aralık grudzień",
)
MONTH_SPELLINGS = {
    name[:length]: number
    for length in (3, 4, 5, None)
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    if name[:length] != "jui"
} | {name: number for number, names in enumerate(_WHOLE_MONTHS, start=1) for name in names.split()}
MONTH_NUMBERS = {fold(name): number for name, number in MONTH_SPELLINGS.items()}
DATE_FILLERS = word_set(
    """de del of st nd rd th er o г гг год года wy hy ay m t mon tue tues wed thu thur thurs fri sat
    sun monday tuesday wednesday thursday friday saturday sunday mo di mi do fr sa so montag
    dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi
    dimanche lunes martes miércoles jueves viernes sábado domingo segunda terça quarta quinta sexta
    feira 年 月 日 号 月份 年度"""
)
"""Words that may stand in a date and add nothing to it."""


def month_name(month: int) -> str:
    return _MONTHS[month - 1].split()[0].title()
