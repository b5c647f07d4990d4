"""A mistake in the Redis URL gets one line, which names it and never repeats the password."""

import re

import pytest
import redis

from mlmc_engine.cli import main
from mlmc_engine.jobs import options


@pytest.fixture
def refusal(redis_url, capsys, monkeypatch):
    def accepted(level):
        pytest.fail("the URL was accepted")

    def start(url):
        address = redis_url.split("/")[2]
        assert main(["worker", "--redis-url", url.replace("HOST", address)]) == 1
        [line] = capsys.readouterr().err.splitlines()
        assert "hunter" not in line and "seven" not in line
        return line

    monkeypatch.setattr(options, "behave_as_daemon", accepted)
    with redis.Redis.from_url(redis_url) as client:
        client.config_set("requirepass", "hunter2")
    return start


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis://:hunter2@HOST/0?foo=1", "unknown option, 'foo'"),
        ("redis://:hunter2@HOST/0?socket_timeout=soon", "'socket_timeout'"),
        ("redis://:hunter2@HOST/0?ssl_cert_reqs=none", "'ssl_cert_reqs'"),
        ("redis://:hunter2@HOST/0?protocol=9", "protocol must be"),
        ("redis://:hunter2@HOST/db1", "one database, by number"),
        ("redis://:hunter2@HOST/1/2", "one database, by number"),
        ("redis://:hunter2@HOST/1?db=2", "one database, by number"),
        ("redis://:hunter2@HOST/99", "DB index is out of range"),
        ("rediss://:hunter2@HOST/0", "write redis:// instead of rediss://"),
        ("redis://:hunter3@HOST/0", "invalid username-password pair"),
        ("redis://HOST/0", "(?i)auth"),
        (":hunter2@HOST/0", "must look like"),
        ("redis://:hunter/seven@HOST/0", "percent-encoded"),
        ("redis://:hunter?seven=2@HOST/0", "percent-encoded"),
        ("redis://:hunter#seven@HOST/0", "percent-encoded"),
    ],
)
def test_the_cause_is_named(refusal, url, cause):
    assert re.search(cause, refusal(url))


def test_a_server_that_is_down_is_told_from_one_that_cannot_be_found(
    refusal, redis_server, tmp_path
):
    redis_server.stop()
    assert "Connection refused" in refusal("redis://:hunter2@HOST/0")
    assert "No such file" in refusal(f"unix://:hunter2@{tmp_path}/socket")


@pytest.mark.parametrize("ending", ["/3", "/3/", "?db=3", "/3?socket_timeout=9&client_name=mlmc"])
def test_a_sound_url_reaches_its_database(redis_url, ending):
    from mlmc_engine.jobs.cluster.connection import connect

    with connect(redis_url.removesuffix("/0") + ending) as client:
        assert client.client_info()["db"] == 3
