"""Plain graphs, one file a format. `edge_table` also sends a pool's table on to pools/."""
