"""Turns what a user asks for into the draft of an event, or refuses it."""
