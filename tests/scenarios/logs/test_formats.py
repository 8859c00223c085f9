import bz2
import csv
import gzip
import io
import random
import tarfile
import zipfile

import pandas as pd
import pytest

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.scenario_file import BUILT_IN, read_scenario
from scenarios.logs import LogOptions, is_log, read_log
from tests.support.logs import noted, play_out

CLEAN = (
    "case,activity,resource,start,end\n"
    "007,Prüfen,NA,2024-01-31 08:00,2024-01-31 08:10\n"
    "007,Ship,José,2024-01-31 09:00,2024-01-31 09:05\n"
    "7,Prüfen,José,2024-02-01 08:00,2024-02-01 08:20\n"
)
HEADERS = [
    ["case:concept:name", "concept:name", "org:resource", "start_timestamp", "time:timestamp"],
    ["Case ID", "Activity", "Resource", "Start Timestamp", "Complete Timestamp"],
    ["_CASE_KEY", "ACTIVITY_EN", "USER_NAME", "EVENTTIME", "END_TIME"],
    ["caseid", " task ", "user", "Start Time (UTC)", "endTime"],
]
DATE_FORMATS = ["%Y-%m-%dT%H:%M:%S.%f", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%Y%m%d%H%M%S"]


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def assert_clean(log):
    assert dict(log.traces) == {"007": ("Prüfen", "Ship"), "7": ("Prüfen",)}
    assert log.events["resource"].tolist() == ["NA", "José", "José"]
    assert log.events["seconds"].tolist() == [600, 300, 1200]


@pytest.mark.parametrize("seed", range(20))
def test_any_mix_of_spellings_gives_the_same_events(read, seed):
    rng = random.Random(seed)
    log = play_out(rng, read_scenario("repair-shop"), cases=8, cases_a_day=2)
    dates, order = rng.choice(DATE_FORMATS), rng.sample(range(5), 5)
    rows = [[*event[:3], f"{event.start:{dates}}", f"{event.end:{dates}}"] for event in log]
    rng.shuffle(rows)
    rows = [[row[at] for at in order] for row in [rng.choice(HEADERS), *rows]]
    rows.insert(rng.randrange(len(rows)), rng.choice([[], [""] * 5]))
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    ).writerows([["Export; cases, by date"]] * rng.randrange(3) + rows)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]))
    content = rng.choice([content, gzip.compress(content), zipped(**{"a/log.csv": content})])
    pd.testing.assert_frame_equal(read(content).events, log.events, check_dtype=False)


@pytest.mark.parametrize("seed", range(60))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, seed):
    rng = random.Random(seed)
    frame, buffer = pd.read_csv(io.StringIO(CLEAN)), io.BytesIO()
    rng.choice([frame.to_csv, frame.to_csv, frame.to_parquet, frame.to_excel])(buffer, index=False)
    content = bytearray(
        rng.choice([bytes, gzip.compress, lambda x: zipped(a=x)])(buffer.getvalue())
    )
    for _ in range(rng.randint(1, 3)):
        content[rng.randrange(len(content))] = rng.randrange(256)
    try:
        assert 1 <= len(read(bytes(content)).events) <= 3
    except InputError as error:
        assert "log.csv: " in str(error)


def test_typed_tables_read_like_text(tmp_path):
    frame = pd.read_csv(io.StringIO(CLEAN), dtype=str, keep_default_na=False)
    frame = frame.assign(start=pd.to_datetime(frame["start"]), end=pd.to_datetime(frame["end"]))
    frame.to_parquet(tmp_path / "log.parquet")
    frame.to_excel(tmp_path / "log.xlsx", startrow=2, startcol=1, index=False)
    for source in (frame, frame.set_index("case"), tmp_path / "log.parquet", tmp_path / "log.xlsx"):
        assert_clean(read_log(source))


def test_a_frame_keeps_its_offsets_and_whole_numbers():
    times = pd.to_datetime(["2024-03-31 00:30", "2024-03-31 03:30"]).tz_localize("Europe/Vienna")
    frame = pd.DataFrame({"case": 1.0, "activity": ["A", "B"], "user": [7.0, None], "time": times})
    events = read_log(frame.set_axis([0, 0])).events
    assert events[["case", "resource"]].to_numpy().tolist() == [["1", "7"], ["1", ""]]
    assert events["seconds"][1] == 7200
    assert events["day"][0] == pd.Timestamp("2024-03-31")


def test_the_sheet_is_found_or_asked_for(tmp_path):
    frame, path = pd.read_csv(io.StringIO(CLEAN), dtype=str, na_filter=False), tmp_path / "log.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["this export"]}).to_excel(book, sheet_name="Notes")
        frame.to_excel(book, sheet_name="May")
    assert_clean(read_log(path))
    with pd.ExcelWriter(path, mode="a") as book:
        frame[:2].to_excel(book, sheet_name="June")
    with pytest.raises(InputError, match=r"'May', 'June'.*`sheet`"):
        read_log(path)
    assert len(read_log(path, LogOptions(sheet="June")).events) == 2


def test_western_code_page_is_noted_and_others_are_asked_for(read):
    log = read(CLEAN.encode("cp1252"))
    assert_clean(log)
    assert noted(log) == {"legacy_encoding": 1}
    russian = CLEAN.replace("Prüfen", "Проверка").replace("é", "e").encode("cp1251")
    with pytest.raises(InputError, match=r"line 2.*`encoding`"):
        read(russian)
    assert read(russian, encoding="cp1251").traces["7"] == ("Проверка",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.splitlines()[0], "no row with a case"),
        (CLEAN.replace("Ship", "Pack, ship"), "line 3 has 6 cells"),
        (CLEAN.replace("Ship", '"Ship'), "line 3: a quoted cell"),
        (CLEAN.encode() + b"8,Pr\xfcfen", "line 5.*`encoding`"),
        (gzip.compress(CLEAN.encode())[:-20], "cut short"),
        (zipped(**{"a.csv": CLEAN, "b.csv": CLEAN}), "holds 'a.csv', 'b.csv'"),
        (zipped(**{"mimetype": "", "content.xml": ""}), "OpenDocument file. Save it as .xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or encrypted Excel"),
        ('{"format": "overbook-scenario"}', "is JSON"),
        ("<ptml/>", "`model`"),
        ("<log><trace><event>", "line 1.*not valid XML"),
        ('<!DOCTYPE log [<!ENTITY a "b">]><log>&a;</log>', "never expands"),
        ('<!DOCTYPE log SYSTEM "other.dtd"><log/>', "never expands"),
    ],
)
def test_bad_files_are_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_entities_in_a_workbook_are_refused(read):
    buffer = io.BytesIO()
    pd.read_csv(io.StringIO(CLEAN)).to_excel(buffer)
    with zipfile.ZipFile(buffer) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet')
    with pytest.raises(InputError, match="damaged workbook"):
        read(zipped(**parts))


def test_an_address_is_not_a_path(tmp_path):
    (tmp_path / "log.csv").write_text(CLEAN, encoding="utf-8")
    with pytest.raises(InputError, match="fetches nothing"):
        read_log((tmp_path / "log.csv").as_uri())


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped(log=content)])
def test_the_size_limit_is_on_unpacked_bytes(read, monkeypatch, pack):
    content = (CLEAN + "\n" * 5000).encode()
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", len(content))
    assert_clean(read(pack(content)))
    with pytest.raises(InputError, match="when unpacked"):
        read(pack(content + b"\n"))


def test_the_row_limit(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LOG_ROWS", 2)
    with pytest.raises(InputError, match="over 2 rows"):
        read(CLEAN)


def test_xes_traces_are_cases_whatever_their_names(read):
    event = (
        '<event><string key="concept:name" value="{}"><string key="concept:name" value="nested"/>'
        '</string><date key="time:timestamp" value="2024-01-31T08:00:00Z"/></event>'
    )
    name = '<string key="concept:name" value="x"/>'
    bodies = [name + event.format("Ä"), event.format("B") + name, event.format("C"), ""]
    text = "".join(f"<trace>{body}</trace>" for body in bodies)
    log = read(f'<?xml version="1.0" encoding="UTF-8"?><log>{text}</log>'.encode("utf-16"))
    assert dict(log.traces) == {"x": ("Ä",), "x (trace 2)": ("B",), "trace 3": ("C",)}
    assert noted(log).items() >= {"empty_cases": 1, "repeated_case_ids": 1}.items()


def test_logs_are_told_from_scenarios(tmp_path):
    (tmp_path / "export").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "shop.txt").write_text(BUILT_IN["repair-shop"].read_text(), encoding="utf-16")
    assert is_log(tmp_path / "export") and is_log("missing.xes.gz")
    assert not any(map(is_log, [tmp_path / "shop.txt", tmp_path, "repair-shop", "missing.json"]))


def test_lines_that_a_spreadsheet_quoted_whole_are_split(read):
    log = read('"case,activity,time"\n"=""007"",""A, B"",2024-01-31"\n')
    assert log.traces == {"007": ("A, B",)}


def test_a_stray_byte_before_unicode_names_is_refused(read):
    with pytest.raises(InputError, match=r"line 2: .* neither UTF-8"):
        read(b"case,activity,time\n1,A\xa0,2024-01-31\n" + "1,Prüfen,2024-01-31".encode())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (bz2.compress(b"case"), "not with gzip or zip"),
        (tarfile.TarInfo("log.csv").tobuf(), "a tar archive"),
        (b'[{"case": 1}]', "is JSON"),
    ],
    ids=["bz2", "tar", "json"],
)
def test_other_formats_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("reader", [read_log, read_scenario])
def test_content_in_place_of_a_path_is_refused(reader):
    with pytest.raises(InputError, match=r"Check the path|neither a file"):
        reader(CLEAN * 3)
