"""What is written on each block's box."""

from qfmc.data.names import counted
from qfmc.ir import Block, Compare, Decode, Exclude, Flag, Gate, Load, Op, Popcount, Table, Tally

_GATES = {Op.SDG: "S†", Op.TDG: "T†", Op.UNAND: "unand", Op.CLEAN: "is |0>"}


def is_flip(block: Block) -> bool:
    """Whether the block is a controlled NOT, which has a symbol of its own."""
    is_controlled_x = isinstance(block, Gate) and block.op in (Op.CX, Op.CCX)
    return is_controlled_x or (isinstance(block, Flag) and bool(block.targets))


def caption(block: Block) -> tuple[str, str]:
    """A short label, and a detail for where there is room."""
    match block:
        case Gate(op=Op.P):
            return f"P({block.angle:.3g})", ""
        case Gate():
            return _GATES.get(block.op, block.op.name), ""
        case Flag():
            return "flag" if block.targets else "flip sign", ""
        case Compare():
            return f"cmp {_at_least(block.threshold)}", ""
        case Load():
            return "load", _size(block.table)
        case Decode():
            return "decode", counted(block.pairs.count, "pair")
        case Exclude():
            return "exclude", f"{len(block.indices):,} listed"
        case Popcount():
            return (
                f"popcount {_at_least(block.threshold)}".strip(),
                "" if block.weights is None else "weighted",
            )
        case Tally():
            rows = "" if not block.is_pair else " by AND" if block.biases is None else " by XOR"
            return f"tally {_at_least(block.threshold)}".strip(), _size(block.tables[0]) + rows
    return block.name, ""


def _at_least(threshold: int | None) -> str:
    return "" if threshold is None else f"≥ {threshold:,}"


def _size(table: Table) -> str:
    return f"{table.rows:,} \N{MULTIPLICATION SIGN} {table.columns:,}"
