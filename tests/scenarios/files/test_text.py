import pytest

from scenarios.errors import InputError
from scenarios.files.text import read_text


@pytest.mark.parametrize(
    "data", [b"a\n\xa0" + "Zoë".encode(), "Zoë\n".encode() + b"\xa0", "a\nЗаказ".encode("cp1251")]
)
def test_text_that_windows_1252_would_garble_is_refused(tmp_path, data):
    (path := tmp_path / "a.json").write_bytes(data)
    with pytest.raises(InputError, match="line 2 is not readable text"):
        read_text(path)


@pytest.mark.parametrize("text", ["Zoë", "äöüß", "„Gruß“ à Genève"])
def test_western_text_is_read_with_a_warning(tmp_path, caplog, text):
    (path := tmp_path / "a.json").write_bytes(text.encode("cp1252"))
    assert read_text(path) == text
    assert "Windows-1252" in caplog.text
