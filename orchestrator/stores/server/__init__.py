"""A local Neo4j server without Docker, run from the official Maven artifacts.

control.py starts and stops it, with the jars of release.py and the settings of configuration.py.
home.py is its data folder, and folders.py says where the user's files go by default.
"""
