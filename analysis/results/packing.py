"""How a run's large parts are stored: a NumPy .npz archive of arrays, with one JSON document beside them."""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

PACK_VERSION = 1


def pack(facts: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> bytes:
    buffer = io.BytesIO()
    # Level 1 is several times quicker than NumPy's own setting, for nearly the same size.
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("facts.json", json.dumps({"version": PACK_VERSION, "facts": facts}))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array(member, np.ascontiguousarray(array), allow_pickle=False)
    return buffer.getvalue()


def unpack(data: bytes | memoryview) -> tuple[dict[str, Any], Mapping[str, np.ndarray]]:
    """The facts, and the arrays, each of which is unpacked only when it is read."""
    archive = np.load(io.BytesIO(data), allow_pickle=False)
    return json.loads(archive["facts.json"])["facts"], archive
