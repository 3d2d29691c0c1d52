"""Tell whether something was compiled for a device, so that its routed gates are used and not the plain ones."""

from typing import TYPE_CHECKING

from qfmc.ir.forms import Result

if TYPE_CHECKING:
    from qfmc.backends.devices.placed import Placed


def placement_of(code: object) -> "Placed | None":
    """The circuit as its device takes it, if `code` is a result that was compiled for one.

    Routing moves the qubits. So whatever writes such a result out, or reads its counts, must go by this.
    """
    return getattr(code, "placed", None) if isinstance(code, Result) else None
