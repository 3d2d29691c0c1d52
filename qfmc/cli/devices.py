"""`qfmc devices`."""

from qfmc.cli import console
from qfmc.cli import options as shared


def devices_command(as_json: shared.AsJson = False) -> None:
    """List the built-in device profiles, with the source and date of their figures."""
    from qfmc.backends.devices import PROFILES

    if as_json:
        devices = [{"profile": name, **device.as_dict()} for name, device in PROFILES.items()]
        console.deliver(console.as_json({"format_version": 1, "devices": devices}))
        return
    console.deliver(
        f"{name}: {device.description}\n"
        f"  {device.qubits} usable qubits, gates {', '.join(device.native_gates)}, "
        f"{device.shots[0]:,} to {device.shots[1]:,} shots, "
        f"{device.average} two-qubit error {device.two_qubit_error:.2%}\n"
        f"  figures of {device.date}, from {device.source}\n"
        for name, device in PROFILES.items()
    )
