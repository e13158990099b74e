"""The local server's settings. docker-compose.yml repeats the shared ones; a test compares them."""

import json
import re

from orchestrator.stores.cypher_files import FOLDER

HOST = "127.0.0.1"


def shared_settings(bolt_port: int) -> dict[str, str]:
    """No reports to anyone, no days of old transaction logs, and Browser ready to use."""
    return {
        "dbms.usage_report.enabled": "false",
        "client.allow_telemetry": "false",
        "server.bolt.telemetry.enabled": "false",
        "server.memory.pagecache.size": "512m",
        # The log's room is set aside in advance. Otherwise a full disk tears its last entry, and
        # Neo4j then refuses to recover. Small files keep that room small.
        "db.tx_log.preallocate": "true",
        "db.tx_log.rotation.size": "64m",
        "db.tx_log.rotation.retention_policy": "keep_none",
        # With autoComplete on, a view of one round would show the other rounds' edges too.
        "browser.post_connect_cmd": f"config {{autoComplete: false}}; style {_style()}",
        # Browser loads scripts from outside hosts, even with telemetry off, unless this forbids it.
        "dbms.security.http_static_content_security_policy_header": (
            "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
            "base-uri 'none'; object-src 'none'; frame-ancestors 'none'; "
            f"connect-src 'self' ws://{HOST}:{bolt_port} ws://localhost:{bolt_port}"
        ),
    }


def configuration(bolt_port: int, http_port: int) -> list[str]:
    """The lines of neo4j.conf."""
    settings = {
        "server.default_listen_address": HOST,
        "server.default_advertised_address": HOST,
        "server.bolt.listen_address": f"{HOST}:{bolt_port}",
        "server.bolt.advertised_address": f"{HOST}:{bolt_port}",
        "server.http.listen_address": f"{HOST}:{http_port}",
        "server.http.advertised_address": f"{HOST}:{http_port}",
        "server.https.enabled": "false",
        **shared_settings(bolt_port),
    }
    lines = [f"{key}={value}" for key, value in settings.items()]
    return ["# Written anew at every `orchestrator neo4j start`.", *lines]


def _style() -> str:
    """The style sheet as JSON, since Browser splits its commands at every semicolon."""
    sheet = (FOLDER / "browser" / "style.grass").read_text("utf-8")
    rules = {
        selector: dict(re.findall(r"([\w-]+): '?(.+?)'?;", body))
        for selector, body in re.findall(r"^(\S+) \{$(.*?)^\}", sheet, re.MULTILINE | re.DOTALL)
    }
    return json.dumps(rules)
