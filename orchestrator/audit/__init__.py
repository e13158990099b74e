"""Checks a campaign without trusting whoever wrote it, and reports what was found.

stored.py            `audit_store`: audits a campaign in a store, and repairs the store
bundles.py           a campaign as one file: export, verify and import
auditor.py           replays a journal, and runs the checks on each event
checks/              the checks; a new one is listed in checks/registry.py
witnesses/           verifies solutions and proofs of bounds, by arithmetic alone
findings.py          the result of an audit
report/              that result as text, JSON and a web page
explain.py           why one vertex is matched or is not
pseudonyms.py        an audit without ids, for a report that is shared
event_text.py        a sentence for each kind of event
destinations.py      where a bundle or a report may be written
"""
