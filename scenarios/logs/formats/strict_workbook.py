"""Excel's "Strict Open XML" workbooks, which openpyxl takes for empty."""

import re
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import IO

_STRICT = re.compile(rb"//purl\.oclc\.org/ooxml/(\w+)/(?=main|relationships)")
_TRANSITIONAL = rb"//schemas.openxmlformats.org/\1/2006/"
_HEAD = 1 << 20  # namespaces are declared at the top of a part


@contextmanager
def transitional(file: IO[bytes]) -> Iterator[IO[bytes]]:
    """`file`, or a copy with the usual namespaces if it is strict. Cells differ in nothing else."""
    with zipfile.ZipFile(file) as archive:
        with archive.open("xl/workbook.xml") as part:
            is_strict = _STRICT.search(part.read(_HEAD))
        if not is_strict:
            yield file
            return
        with TemporaryFile() as copy:
            with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as usual:
                for name in archive.namelist():
                    with archive.open(name) as part, usual.open(name, "w", force_zip64=True) as new:
                        new.write(_STRICT.sub(_TRANSITIONAL, part.read(_HEAD)))
                        shutil.copyfileobj(part, new)
            yield copy
