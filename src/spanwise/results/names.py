"""File names for circuits. Any id gives a name that is safe on every file system and unlike every other id's."""

import hashlib
import re

PLAIN = re.compile(r"[a-z0-9][a-z0-9_-]{0,63}")
RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


def circuit_stem(circuit_id: str) -> str:
    if PLAIN.fullmatch(circuit_id) and not RESERVED_ON_WINDOWS.fullmatch(circuit_id):
        return circuit_id
    # Parquet readers skip files that begin with "_" or ".", and some file systems ignore case.
    readable = re.sub(r"[^A-Za-z0-9_-]+", "-", circuit_id).lstrip("_-")[:40] or "circuit"
    return f"{readable}~{hashlib.sha256(circuit_id.encode()).hexdigest()[:16]}"


def circuit_file(circuit_id: str) -> str:
    return f"{circuit_stem(circuit_id)}.parquet"
