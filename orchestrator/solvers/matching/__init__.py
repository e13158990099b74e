"""Maximum matchings: by the C++ kernel (native), or by networkx (reference)."""
