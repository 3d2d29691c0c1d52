"""Real devices: what they are, circuits placed on them, and the check before anyone pays."""

from qfmc.backends.devices.assessment import NOISE_BELOW, Assessment, assess
from qfmc.backends.devices.device import Device
from qfmc.backends.devices.emulation import emulator
from qfmc.backends.devices.load import load_device
from qfmc.backends.devices.placed import Placed
from qfmc.backends.devices.placement import MAX_PLACED_GATES, place
from qfmc.backends.devices.profiles import PROFILES

__all__ = [
    "MAX_PLACED_GATES",
    "NOISE_BELOW",
    "PROFILES",
    "Assessment",
    "Device",
    "Placed",
    "assess",
    "emulator",
    "load_device",
    "place",
]
