"""Random databases and programs, and the brute force that they are checked against."""

import contextlib
import random
from collections import Counter
from itertools import combinations

from hypothesis import strategies as st

from qfmc import ProgramError, read
from qfmc.ir import Add, Builder
from qfmc.ir.blocks.relation import RELATIONS
from qfmc.passes import verify
from qfmc.qfm.compilation.options import CircuitOptions
from qfmc.qfm.compilation.source_program import build


def brute_force(rows, threshold):
    counts = Counter(
        frozenset(subset)
        for row in map(set, rows)
        for size in range(1, len(row) + 1)
        for subset in combinations(row, size)
    )
    return {itemset: support for itemset, support in counts.items() if support >= threshold}


def baskets(text):
    return [list(word) for word in text.split()]


def random_rows(seed, transactions, items, density):
    draw = random.Random(seed)
    names = [f"i{number}" for number in range(items)]
    return [
        [n for n in names if draw.random() < density] or [draw.choice(names)] for _ in range(transactions)
    ]


def oracle_program(data, min_support, level=2):
    """The `source_program` of an oracle, without the search for its circuit."""
    return build(read(data), CircuitOptions(min_support=min_support, circuit="oracle", level=level)).program


@st.composite
def databases(draw, most_items=7):
    """Rows and a threshold, with sizes on both sides of powers of two."""
    transactions = draw(st.sampled_from([1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 63, 64, 65, 130]))
    items, density = draw(st.integers(2, most_items)), draw(st.sampled_from([0.3, 0.6, 0.85, 1.0]))
    rows = random_rows(draw(st.integers(0, 10**6)), transactions, items, density)
    threshold = draw(st.sampled_from([1, transactions]) | st.integers(1, max(1, transactions // 2)))
    return rows, threshold


def programs(hadamards=True):
    """Programs that use every block, in and out of `within`, on whole registers and on slices."""
    return (
        st.integers(0, 10**9)
        .map(lambda seed: RandomProgram(seed, hadamards).program)
        .filter(lambda program: verify(program, program))  # some apply blocks spoil their own uncomputation
    )


class RandomProgram:
    def __init__(self, seed, hadamards):
        self.draw, self.hadamards, self.builder = random.Random(seed), hadamards, Builder()
        inputs = [self.builder.input(name, self.draw.randint(1, 4)) for name in "ab"]
        outputs = [self.builder.output("out", 3), self.builder.output("bit")]
        for _ in range(self.draw.randint(1, 3)):
            self.statement(inputs, outputs, 0)
        self.program = self.builder.build()

    def part(self, registers, width=None):
        bits = self.draw.choice([r for r in registers if len(r) >= (width or 1)] or registers)
        if width is None and self.draw.random() < 0.7:
            return bits
        width = min(len(bits), width or self.draw.randint(1, len(bits)))
        start = self.draw.randint(0, len(bits) - width)
        return bits[start : start + width]

    def table(self, rows, columns):
        density = self.draw.choice([0.2, 0.5, 0.9])
        return [[int(self.draw.random() < density) for _ in range(columns)] for _ in range(rows)]

    def rows_for(self, address):
        return self.draw.randint(1, min(20, 1 << len(address)))

    def classes(self, index):
        sizes = [2]
        for _ in range(8):
            more = [*sizes, self.draw.randint(1, 4)]
            sizes = more if sum(n * (n - 1) // 2 for n in more) <= 1 << len(index) else sizes
        return self.draw.sample(sizes, len(sizes))

    def count(self, bits, into=""):
        weights = [self.draw.choice([0, 1, 1, 2, 3, 7]) for _ in bits] if self.draw.random() < 0.5 else None
        return self.builder.popcount(bits, weights, into)

    def statement(self, readable, writable, depth):
        kind = self.draw.random()
        if kind < 0.55 and depth < 3:
            with self.builder.within():
                made = self.compute(readable, depth)
            with self.builder.apply():
                for _ in range(self.draw.randint(1, 2)):
                    targets = writable + readable * (self.draw.random() < 0.05)
                    self.statement(made[-2:] or readable, targets, depth + 2)
        elif kind < 0.62 and depth < 3:
            with self.builder.repeat(self.draw.randint(0, 3)):
                self.statement(readable, writable, depth + 1)
        elif kind < 0.68:
            source = self.part(readable)
            copy = self.builder.work(f"copy{self.draw.getrandbits(30)}", len(source))
            self.builder.cx(source, copy)
            self.block([copy], writable)
            self.builder.cx(source, copy)
            self.builder.release(copy)
        else:
            self.block(readable, writable)

    def compute(self, readable, depth):
        made = []
        for _ in range(self.draw.randint(1, 3)):
            kind = self.draw.random()
            if kind < 0.5:
                made.append(self.chain(readable + made[:1]))
            elif kind < 0.6 and made:
                self.statement(readable, made, depth + 1)
            else:
                made += self.block(readable + made, None)
        return made

    def chain(self, readable):
        """The shape that block passes look for."""
        builder, columns, kind = self.builder, self.draw.randint(1, 14), self.draw.random()
        first, second = self.part(readable), self.part(readable)
        if kind < 0.5:
            classes = self.classes(first)
            table = [[0] * columns, *self.table(sum(classes), columns)]
            bits = builder.and_(*(builder.load(row, table) for row in builder.decode(first, classes)))
        else:
            loads = [
                builder.load(a, self.table(self.rows_for(a), columns))
                for a in (first, second)[: 1 + (kind < 0.8)]
            ]
            bits = builder.and_(*loads) if len(loads) == 2 else loads[0]
        count = self.count(bits)
        return (
            builder.compare(count, self.draw.randint(0, columns + 1)) if self.draw.random() < 0.8 else count
        )

    def block(self, readable, writable):
        """One block into some of `writable`, or into new registers. Returns what it wrote."""
        builder, draw = self.builder, self.draw

        def into(width):
            return "" if writable is None else self.part(writable, width)

        source, width = self.part(readable), draw.randint(1, 3)
        choices = [
            lambda: [builder.load(source, self.table(self.rows_for(source), width), into(width))],
            lambda: [builder.and_(self.part(readable, width), self.part(readable, width), into(width))],
            lambda: [self.count(source, into(3))],
            lambda: [builder.compare(source, draw.randint(0, 1 << len(source)), into(1))],
            lambda: [
                builder.exclude(
                    source, [draw.getrandbits(min(5, len(source))) for _ in range(width)], into(1)
                )
            ],
            lambda: builder.decode(source, self.classes(source), (into(3), into(3))),
            lambda: builder.flag([source, self.part(readable, 1)][: draw.randint(1, 2)]),
            lambda: draw.choice([builder.z, builder.s, builder.t])(source),
            lambda: [builder.holds(source, draw.choice(list(RELATIONS)), self.part(readable), into(1))],
            lambda: [builder.any_of([~source, self.part(readable, 1)], into(1))],
        ]
        if writable is not None:
            choices += [
                lambda: builder.flag(source, into(1)),
                lambda: builder.flag(source, into(1)),
                lambda: builder.cx(self.part(readable, 1), into(width)),
                lambda: builder.ccx(self.part(readable, 1), self.part(readable, 1), into(1)),
                lambda: builder.x(into(width)),
                lambda: builder.add_to(into(3), draw.choice([source, draw.randint(-7, 7)])),
                lambda: builder.add(Add((self.part(readable, 1), source), (into(3),), 0, True, True)),
                lambda: builder.swap(into(1), into(1), draw.choice([None, source])),
            ]
            if self.hadamards and all(bits.register.role != "work" for bits in writable):
                choices += [
                    lambda: builder.h(into(1)),
                    lambda: builder.reflect(into(width), self.part(readable, 1)),
                ]
        for _ in range(20):
            with contextlib.suppress(ProgramError):  # operands that overlap or do not fit
                return list(draw.choice(choices)() or [])
        return []
