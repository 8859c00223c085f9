from jinja2 import DictLoader, Environment

from reports.page import _CompiledTemplates


def rendered(folder, source):
    cache = _CompiledTemplates()
    cache.directory = str(folder)
    environment = Environment(loader=DictLoader({"page": source}), bytecode_cache=cache)
    return environment.get_template("page").render()


def test_compiled_templates_that_are_outdated_or_damaged_are_made_again(tmp_path):
    assert rendered(tmp_path, "{{ 1 + 1 }}") == "2"
    assert rendered(tmp_path, "{{ 1 + 2 }}") == "3"
    (stored,) = tmp_path.iterdir()
    whole = stored.read_bytes()
    for length in range(0, len(whole), 7):
        stored.write_bytes(whole[:length])
        assert rendered(tmp_path, "{{ 1 + 2 }}") == "3"


def test_a_folder_that_cannot_hold_compiled_templates_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    assert rendered(tmp_path / "file" / "below", "{{ 1 + 1 }}") == "2"
