"""What `lookahead` buys, how far it is from the best possible, and what it takes."""
