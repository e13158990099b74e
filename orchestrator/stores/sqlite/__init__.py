"""The embedded store: store.py, over the transactions of file.py and the SQL of tables.py."""
