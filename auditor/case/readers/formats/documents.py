"""Opens a table's files, and the zips among them, and tells each one's kind from its content."""

import codecs
import hashlib
import io
import re
import stat
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from auditor.case import limits
from auditor.case.readers import asking
from auditor.case.readers.folder import is_clutter
from auditor.case.readers.log import FileLog, Journal, Unreadable, library_reading
from auditor.case.readers.spellings.dates import months_in
from auditor.core.tomlfile import mended_utf8

Kind = Literal["text", "workbook", "xml", "pdf", "picture"]

_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*|GIF8|RIFF....WEBP|BM....\x00{4}", re.DOTALL)
_XML = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\x00]*<\x00?[?!A-Za-z]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AGAIN = "Save it again as CSV or .xlsx."


class Document(NamedTuple):
    log: FileLog
    kind: Kind
    data: bytes


class Opener:
    """Hands each file of one table to `read`, one at a time, so that a large zip is never held unpacked."""

    def __init__(self, journal: Journal, table: str, read: Callable[[Document], None]) -> None:
        self.journal = journal
        self.table = table
        self.read = read
        self._seen: dict[str, FileLog] = {}
        self._unpacked = self._members = 0

    def open_all(self, folder: Path, paths: Iterable[Path]) -> None:
        for path in paths:
            log = self.journal.open(self.journal.prefix + path.relative_to(folder).as_posix(), self.table)
            self._unpacked = self._members = 0
            with suppress(Unreadable):
                if not _skipped(log):
                    self._take(log, file_bytes(path, log), 0)

    def _take(self, log: FileLog, data: bytes, depth: int) -> None:
        log.sha256 = hashlib.sha256(data).hexdigest()
        first = self._seen.setdefault(log.sha256, log)
        # The same bytes under two names can be two meters' or two products' files; for other tables it is a copy.
        if first is not log and self.table not in ("meters", "scheduling") and _read_alike(first, log):
            log.layout = "a copy"
            log.remark(f"It is a byte-for-byte copy of {first.name}, so it is read once.")
            return
        if first is not log:
            log.remark(f"It is a byte-for-byte copy of {first.name}.")
        if data.startswith(b"PK") and data[2:4] in (b"\x03\x04", b"\x05\x06"):
            self._unzip(log, data, depth + 1)
        else:
            self.read(Document(log, _kind(log, data), data))

    def _unzip(self, log: FileLog, data: bytes, depth: int) -> None:
        import zipfile

        with library_reading(log, "a zip or .xlsx file", "Obtain it again."):
            archive = zipfile.ZipFile(io.BytesIO(data))
        names = set(archive.namelist())
        if names & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}:
            self.read(Document(log, "workbook", data))
            return
        if "[Content_Types].xml" in names:
            log.refuse("is an Office document that is not a workbook", _SAVE_AGAIN)
        members = sorted(archive.infolist(), key=lambda member: member.filename)
        self._members += len(members)
        self._unpacked += sum(member.file_size for member in members)
        log.within(depth, limits.ZIP_DEPTH, "zips within one another", "Unpack it.")
        log.within(self._members, limits.ZIP_MEMBERS, "files")
        log.within(self._unpacked, limits.ZIP_UNPACKED_BYTES, "bytes once unpacked")
        log.layout = "zip"
        for member in members:
            parts = [part for part in re.split(r"[/\\]", member.filename) if part.strip(".")]
            if not parts or member.filename.endswith("/") or any(map(is_clutter, parts)):
                continue
            inner = self.journal.open("/".join([log.name, *parts]), self.table)
            with suppress(Unreadable):
                if _skipped(inner):
                    continue
                inner.within(member.file_size, limits.FILE_BYTES, "bytes once unpacked")
                with library_reading(inner, "part of a zip", "Unpack it yourself."), archive.open(member) as stream:
                    # Asking for no more than the stated size stops a member that understates it.
                    content = stream.read(member.file_size + 1)
                self._take(inner, content, depth)


def _read_alike(one: FileLog, other: FileLog) -> bool:
    """A file that gives no month of its own takes it from its name."""
    months = [[month for month, _ in months_in(log.name.replace("/", " "))] for log in (one, other)]
    stated = [vars(log.settings) | {"match": ""} for log in (one, other)]
    return stated[0] == stated[1] and not (one.assumed and all(months) and months[0] != months[1])


def _skipped(log: FileLog) -> bool:
    if log.settings.skip:
        log.layout = "passed over, as inputs.toml asks"
    return log.settings.skip


def file_bytes(path: Path, log: FileLog) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            log.refuse("is not an ordinary file", "Put the file itself in its place.")
        log.within(status.st_size, limits.FILE_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        log.refuse(f"cannot be read ({error.strerror})", "Check that it exists and that you may read it.")


def _kind(log: FileLog, data: bytes) -> Kind:
    if not data and log.name.lower().endswith((".pdf", ".xml")):
        log.refuse("is empty", "Obtain it again.")
    if b"%PDF-" in data[:1024]:
        return "pdf"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if _PICTURE.match(data):
        return "picture"
    if data[4:8] == b"ftyp":
        log.refuse("is a picture in a format that cannot be read, such as HEIC", "Save it as JPEG or PDF.")
    return "xml" if _XML.match(data) else "text"


def decoded(document: Document) -> str:
    """A text file's content, with every line ended by a line feed alone."""
    log = document.log
    data = document.data
    encoding = log.settings.encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 3:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except ValueError:
        if encoding:
            log.refuse(f"is not valid {encoding} text; it may be cut short", _SAVE_AGAIN)
        text = _in_code_page(log, data)
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        log.refuse("is not a kind of file that can be read", asking.SKIP.advising(_SAVE_AGAIN))
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _in_code_page(log: FileLog, data: bytes) -> str:
    """Detection is unsure on tables of numbers, so it is asked only where the usual code page fails."""
    if len(data) < limits.MB and (mended := mended_utf8(data)):
        log.remark("It is UTF-8 but for a few bytes, which are read as cp1252.")
        return mended
    try:
        text = data.decode("cp1252")
        encoding = "cp1252"
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        sample = b"\n".join([line for line in data[: limits.MB].splitlines() if not line.isascii()][:200])
        best = from_bytes(sample[:20_000]).best()
        encoding = best.encoding if best and "utf" not in best.encoding else "latin-1"
        text = data.decode(encoding, "replace")
    log.remark(f"It is not Unicode, and is read as {encoding}; the setting encoding names another code page.")
    return text
