"""Find the device that a user means."""

import os
from pathlib import Path
from typing import Any

from qfmc.backends.counts import sdk_of
from qfmc.backends.devices.backend import from_backend
from qfmc.backends.devices.device import Device
from qfmc.backends.devices.document import from_document
from qfmc.backends.devices.profiles import PROFILES
from qfmc.errors import InputError, LimitError

__all__ = ["load_device"]

MAX_DOCUMENT_BYTES = 50_000_000
"""A capability document is parsed whole, so a wrong file must not fill the memory."""

_CHOICES = f"give one of {', '.join(PROFILES)}, or the path of a Braket capability document"


def load_device(spec: Any) -> Device:
    """A device from a profile's name, a capability document's path, an `AwsDevice` or a Qiskit backend."""
    if isinstance(spec, Device):
        return spec
    if isinstance(spec, str) and spec.lower() in PROFILES:
        return PROFILES[spec.lower()]
    if isinstance(spec, str) and spec.startswith("arn:"):
        raise InputError(f"qfmc does not look devices up; pass AwsDevice(arn) from Python, or {_CHOICES}")
    if isinstance(spec, str | os.PathLike):
        return _from_file(Path(spec))
    if sdk_of(spec) == "qiskit" and hasattr(spec, "target"):
        return from_backend(spec)
    if sdk_of(spec) == "braket" and hasattr(getattr(spec, "properties", None), "json"):
        return from_document(spec.properties.json(), spec.name, f"the properties of {spec.name}")
    raise InputError(
        f"{type(spec).__name__} is no device; pass an AwsDevice or a Qiskit backend, or {_CHOICES}"
    )


def _from_file(path: Path) -> Device:
    try:
        with path.open("rb") as stream:
            text = stream.read(MAX_DOCUMENT_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"the device {str(path)!r} is no profile and no readable file; {_CHOICES}"
        ) from error
    if len(text) > MAX_DOCUMENT_BYTES:
        raise LimitError(f"{path} is past the limit of {MAX_DOCUMENT_BYTES:,} bytes for a device; {_CHOICES}")
    return from_document(text, path.stem, f"the file {path.name}")
