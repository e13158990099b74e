"""The release, as written into every journal event."""

VERSION = "1.1.0"
