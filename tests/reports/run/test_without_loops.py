import re

import overbook
from tests.support.paths import FIXTURES


def test_the_report_on_a_process_without_loops_speaks_of_none(tmp_path):
    log = FIXTURES / "inputs" / "unstructured.csv"
    overbook.run(log, output=tmp_path, method="baseline", cases=2, runs=200)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    text = re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", page)
    assert "Backtest against real cases" in text and "Why cases fail" in text
    assert re.findall(r"(?i).{0,40}(?:loop|iteration|redo).{0,40}", text) == []
