"""The error of every witness check, and the reader of a witness's arrays, which may be forged."""

import base64
import zlib

import numpy as np

from orchestrator.errors import OrchestratorError
from orchestrator.graph import Integers


class WitnessError(OrchestratorError):
    """A witness or a solution is malformed, or does not prove what it should."""


def unpack(witness: dict[str, object], key: str, *, most: int, low: int, high: int) -> Integers:
    """At most `most` numbers from `low` to `high`, from base64 of zlib of little-endian int64."""
    text = witness.get(key)
    if not isinstance(text, str):
        raise WitnessError(f'The witness must have "{key}", as text.')
    stream = zlib.decompressobj()
    try:
        # The cap keeps a small forgery from unpacking to gigabytes.
        data = stream.decompress(base64.b64decode(text, validate=True), 8 * most + 1)
    except (ValueError, zlib.error):
        raise WitnessError(f'The witness\'s "{key}" is not base64 of zlib data.') from None
    if len(data) % 8 or not stream.eof or stream.unused_data:
        raise WitnessError(f'The witness\'s "{key}" is not an array of at most {most} numbers.')
    numbers = np.frombuffer(data, dtype="<i8").astype(np.int64)
    if ((numbers < low) | (numbers > high)).any():
        raise WitnessError(f'The witness\'s "{key}" has a number outside {low} to {high}.')
    return numbers
