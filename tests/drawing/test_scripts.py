"""The page's modules: how they are served, how they import, and the types that they share."""

import re
from graphlib import TopologicalSorter
from typing import get_type_hints

import pytest
from typing_extensions import is_typeddict

from app import create_app
from callbacks import messages as requests
from callbacks.application import ASSETS
from layouts import messages as drawings
from mlmc_engine.jobs.service import Service
from mlmc_engine.result.schema import DescentStep

SCRIPTS = ASSETS / "scripts"


def imports_from(script, found):
    """Each module that `script` needs, itself included, with the modules that it imports."""
    if script not in found:
        text = script.read_text(encoding="utf-8")
        names = re.findall(r'(?:^import [^;]*|new Worker\(new URL\()"(.+?)"', text, re.M)
        found[script] = [(script.parent / name).resolve() for name in names]
        for module in found[script]:
            imports_from(module, found)
    return found


def script_types():
    """Each object type's fields, and whether each may be left out."""
    text = (SCRIPTS / "messages.js").read_text(encoding="utf-8")
    types = {}
    for base, body, name in re.findall(r"@typedef {(?:(\w+) & )?{(.*?)}} (\w+)", text, re.S):
        fields = {field: mark == "?" for field, mark in re.findall(r"(\w+)(\??):", body)}
        types[name] = (types[base] if base else {}) | fields
    return types


def test_the_scripts_and_the_server_agree_on_every_message():
    own = [
        kind
        for module in (requests, drawings)
        for kind in vars(module).values()
        if is_typeddict(kind) and kind.__module__ == module.__name__
    ]
    assert script_types() == {
        kind.__name__: {field: field in kind.__optional_keys__ for field in get_type_hints(kind)}
        for kind in [*own, DescentStep]
    }


def test_every_script_is_imported_and_none_depends_on_the_order_of_loading():
    in_order = TopologicalSorter(imports_from(SCRIPTS / "main.js", {})).static_order()  # no cycle
    assert set(in_order) == set(SCRIPTS.rglob("*.js")) - {SCRIPTS / "messages.js"}


@pytest.fixture
def http(tmp_path):
    with Service(tmp_path, workers=0) as service:
        yield create_app(service, "/physics").server.test_client()


def test_a_browser_fetches_the_modules_at_once_and_asks_each_time_if_they_changed(http):
    page = http.get("/").text
    assert re.findall(r'<script[^>]* src="([^"]*/assets/[^"]*)"', page) == [
        "/physics/assets/scripts/main.js"
    ]
    preloads = re.findall(r'"modulepreload" href="/physics(.*?)"', page)
    assert len(preloads) == len(imports_from(SCRIPTS / "main.js", {}))
    accepts = {"Accept-Encoding": "gzip, br"}
    for path in preloads:
        first = http.get(path, headers=accepts)
        assert first.mimetype == "text/javascript" and first.cache_control.no_cache
        again = http.get(path, headers={**accepts, "If-None-Match": first.headers["ETag"]})
        assert again.status_code == 304
