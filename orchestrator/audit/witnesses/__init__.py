"""The audit's witnesses."""
