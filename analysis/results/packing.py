"""How a run's large parts are stored: a NumPy .npz archive of arrays, with one JSON document beside them."""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.results.codecs import Format


def pack(facts: dict[str, Any], arrays: Mapping[str, np.ndarray], format: Format | None = None) -> bytes:
    version = format.version if format else 1
    buffer = io.BytesIO()
    # Level 1 is several times quicker than NumPy's own setting, for nearly the same size.
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("facts.json", json.dumps({"version": version, "facts": facts}))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.lib.format.write_array(member, np.ascontiguousarray(array), allow_pickle=False)
    return buffer.getvalue()


def unpack(
    data: bytes | memoryview, format: Format | None = None
) -> tuple[dict[str, Any], Mapping[str, np.ndarray]]:
    """The facts, and the arrays, each of which is unpacked only when it is read.

    The format's upgrades take and return this pair.
    """
    archive = np.load(io.BytesIO(data), allow_pickle=False)
    stored = json.loads(archive["facts.json"])
    contents = stored["facts"], archive
    return format.upgraded(contents, stored["version"]) if format else contents
