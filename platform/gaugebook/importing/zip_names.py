"""The names in a zip file as their author saw them, since a name may become a station's id.

Unless a name is flagged as UTF-8, zipfile decodes it as CP437. But Windows writes the code page of
its language, and macOS and Linux often write UTF-8 without the flag.
"""

import re
import struct
import zlib
from urllib.parse import quote_from_bytes
from zipfile import ZipFile, ZipInfo

_UTF8_FLAG = 0x800
_UNICODE_PATH = 0x7075
"""The extra field in which Info-ZIP and WinRAR repeat a name in UTF-8."""


def member_names(archive: ZipFile) -> list[str]:
    """A name for each member, with / between folders."""
    names = [_stated_name(member) for member in archive.infolist()]
    # One name is little to go by, so those of one zip file are judged together.
    encoding = _encoding(b"/".join(name for name in names if isinstance(name, bytes)))
    # A byte of a Chinese character may be a backslash, so decoding comes first.
    decoded = (name if isinstance(name, str) else _decoded(name, encoding) for name in names)
    return [name.replace("\\", "/") for name in decoded]


def _stated_name(member: ZipInfo) -> str | bytes:
    """The name, or its bytes if nothing states their encoding."""
    name = member.orig_filename.partition("\0")[0]
    if member.flag_bits & _UTF8_FLAG or name.isascii():
        return name
    written, extra = name.encode("cp437"), member.extra
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        field, extra = extra[4 : 4 + size], extra[4 + size :]
        # The checksum shows that the member has not been renamed since.
        if kind == _UNICODE_PATH and field[:5] == struct.pack("<BL", 1, zlib.crc32(written)):
            return field[5:].decode(errors="replace") or written
    return written


def _decoded(name: bytes, encoding: str | None) -> str:
    return name.decode(encoding) if encoding else quote_from_bytes(name, safe="/\\ ()")


def _encoding(names: bytes) -> str | None:
    utf8, russian, chinese, western = (
        names.decode(encoding, errors="replace") for encoding in ("utf-8", "cp866", "gbk", "cp850")
    )
    foreign = [character for character in chinese if not character.isascii()]
    common = sum(bool(character.encode("gb2312", errors="ignore")) for character in foreign)
    is_chinese = "\ufffd" not in chinese and 2 * common >= len(foreign)
    # In GBK a short name such as 石泉 is also valid UTF-8, for phonetic signs.
    if "\ufffd" not in utf8 and not (is_chinese and re.search("[\u0220-\u02ff]", utf8)):
        return "utf-8"
    # Western accents come out as Cyrillic letters among Latin ones, and Chinese as box drawings.
    odd = r"[^ -~А-яЁёЄєЇїЎў№]|[A-Za-z]{2}[А-я]|[А-я][A-Za-z]|[А-Я]{2}[а-я]"
    if re.search("[А-я]{2}", russian) and not re.search(odd, russian):
        return "cp866"
    if is_chinese:
        return "gbk"
    # Western names have their accents among plain letters.
    return None if re.search("[^ -~À-ÿ°²³ºª]|[^ -~]{3}", western) else "cp850"
