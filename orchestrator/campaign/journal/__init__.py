"""The journal's format, and the state that it folds into."""
