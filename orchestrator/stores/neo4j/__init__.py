"""The store on a Neo4j server. Its statements are the files of cypher/.

store.py is the way in, over connection.py (login, transactions, retries) and driver_errors.py.
journal.py writes and reads events, and writer.py vertices and edges, under the locks of locks.py.
scan.py reads the graph back for an audit, and browser.py makes links to Neo4j Browser.
"""
