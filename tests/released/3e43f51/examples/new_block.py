"""A new kind of block: does a register read the same backwards? To ship it, add to your pyproject.toml:

[project.entry-points."qfmc.blocks"]
palindrome = "new_block:Palindrome"
"""

from dataclasses import dataclass

from qfmc.ir import BLOCKS, Block, Builder, parse
from qfmc.passes import Bound, Lowering, optimize, verify
from qfmc.sim import evaluate
from qfmc.workbench import draw


class Fold(Lowering):
    """XOR one half onto the other and AND the n // 2 results in a tree: n // 2 - 1 Toffolis."""

    name, overwrites = "fold", True

    def bound(self, block, plan):
        ands = len(block.sources[0]) // 2 - 1
        return Bound(qubits=ands, toffolis=ands)

    def __call__(self, tape, block, word):
        same = word[: len(word) // 2].tolist()
        tape.cx(word[::-1][: len(same)], same)
        tape.x(same)
        while len(same) > 1:
            same.append(tape.qubit())
            tape.ccx(same.pop(0), same.pop(0), same[-1])
        return same  # qfmc XORs this into the target, and uncomputes all else


@dataclass(frozen=True)
class Palindrome(Block):
    """|x, b> -> |x, b xor [x reads the same backwards]>."""

    keyword, lowerings = "palindrome", (Fold(),)

    def check(self):
        self.require_operands((1,), (1,))
        self.require_width(self.sources[0], 2, 62, "to have two ends")
        self.require_bit(self.targets[0])

    def act(self, values):
        bits = [values.numbers(bit) for bit in self.sources[0]]
        values.xor(self.targets[0], sum(a ^ b for a, b in zip(bits, bits[::-1], strict=True)) == 0)


if __name__ == "__main__":
    BLOCKS.register("palindrome", Palindrome)  # an entry point does this for an installed package
    b = Builder()
    b.add(Palindrome((b.input("word", 9),), (b.output("flag"),)))
    program = parse(str(b.build()))
    circuit = optimize(program)
    print(program, draw(program), evaluate(program, word=0b110010011), sep="\n")
    print(circuit.cost, verify(program, circuit).require(), sep="\n")
