"""A state as a sum over paths (Amy, arXiv 1805.06908), which lets formulas follow Hadamards.

A Hadamard takes |v> to the sum over a new unknown y of (-1)^(v y) |y>. Once y is on no qubit, the sum over it can
often be done. That finds the Toffoli in its Clifford+T spelling, and the sign flip in H, X, H.

A rotation by any other angle has no such sum. Where two circuits have the same rotations, a proof is cut at them
instead: what goes into a rotation is set aside, to be compared like an output, and what comes out is a new input. The
two are then equal if the regions between the rotations are, whatever the rotations do.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

from qfmc.ir import Bits
from qfmc.ir.formulas import Formulas
from qfmc.ir.logic import AND, FALSE, TRUE, Bit, Logic
from qfmc.ir.rotations import Rotation
from qfmc.proofs.cones import cone
from qfmc.proofs.phases import HALF, TOFFOLI_TURNS, TURN, Angles, Basis, add_angle, as_flips, in_units

Key = tuple[str, int]
"""A qubit, by its register and its position."""
Paths = frozenset[Bit]
"""Unknowns that Hadamards have made."""
_NONE: Paths = frozenset()
_LONGEST_FORM = 4096
"""Sums over paths are done on normal forms, so those must stay whole, at the cost of memory."""
_MOST_MET, _MOST_PARTS = 8, 3
"""Two Toffolis that have merged take up to eight CXs, and turn the phase on XORs of up to three values."""
_OWN_TERMS = 2
"""The angles on an unknown that come from its own H and from the next."""


class Dependence:
    """The unknowns of Hadamards that each formula may depend on, found from its normal form."""

    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self._nodes: list[Paths] = []
        self._terms: dict[int, Paths] = {}
        """Of those terms that depend on any."""
        self._known_terms = 0

    def path(self) -> Bit:
        """A new unknown."""
        self.logic.longest_form = _LONGEST_FORM
        bit = self.logic.input()
        self._terms[len(self.logic.terms) - 1] = frozenset([bit])
        return bit

    def of(self, bit: Bit) -> Paths:
        """The unknowns that `bit` may depend on."""
        if not self._terms:
            return _NONE
        while len(self._nodes) <= bit >> 1:
            form = self.logic.forms[len(self._nodes)]
            for term in range(self._known_terms, max(form, default=-1) + 1):
                self._known_terms = term + 1
                if paths := _NONE.union(*(self._nodes[each >> 1] for each in self.logic.terms[term])):
                    self._terms[term] = paths
            parts = [self._terms[term] for term in form if term in self._terms]
            self._nodes.append(parts[0] if len(parts) == 1 else _NONE.union(*parts))
        return self._nodes[bit >> 1]

    def substituted(self, bits: Sequence[Bit], values: Mapping[Bit, Bit]) -> list[Bit]:
        """`bits` with `values` in the place of some unknowns."""
        logic, new = self.logic, {path >> 1: value for path, value in values.items()}

        def is_free(node: int) -> bool:
            return self.of(2 * node).isdisjoint(values)

        def image(bit: Bit) -> Bit:
            return new.get(bit >> 1, bit & ~1) ^ bit & 1

        for node in cone(logic, bits, is_free):
            if node not in new and not is_free(node):
                kind, left, right, negated = logic.nodes[node]
                new[node] = (logic.and_ if kind == AND else logic.xor)(image(left), image(right)) ^ negated
        return list(map(image, bits))


class PathSum(Formulas):
    """The sum, over every value of the `paths`, of the basis state `held` with the phase `angles`."""

    def __init__(
        self, dependence: Dependence, eager: bool = True, cuts: dict[Key, Bit] | None = None
    ) -> None:
        super().__init__(dependence.logic)
        self._cuts = cuts
        """The input that follows each rotation, shared by the two circuits. None spells rotations in Hadamards."""
        self.rotations: dict[Key, float] = {}
        """The theta of each rotation that was cut at, by the key under which `held` has what went into it."""
        self._rotated: Counter[Key] = Counter()
        self.eager = eager
        """Without it, an H sums over the one before only if the two simply cancel."""
        self.dependence = dependence
        self.angles: Angles = {}
        self.paths: dict[Bit, Key] = {}
        """Each unknown that is still summed over, with the qubit of its Hadamard."""
        self._latest: dict[Key, Bit] = {}
        self._t_gates: Counter[Bit] = Counter()
        """How many each unknown has met on its own qubit."""
        self._met: defaultdict[Bit, list[Bit]] = defaultdict(list)
        """For each unknown, the first values that were XORed onto it on its own qubit."""
        self._before: dict[Bit, Bit] = {}
        """For each unknown, what went into its Hadamard."""
        self._spread: set[Key] = set()
        """The qubits that depend on one."""
        self._mentions: defaultdict[Bit, set[Bit]] = defaultdict(set)
        """For each unknown, the formulas that depend on it and may have an angle."""

    def put(self, key: Key, bit: Bit) -> None:
        """Replace the contents of one qubit."""
        before, self.held[key] = self.held.get(key, FALSE), bit
        if self.paths:
            path, spread = self._latest.get(key, FALSE), self.dependence.of(bit)
            if path in spread and spread == self.dependence.of(before) and len(self._met[path]) < _MOST_MET:
                change = self.logic.xor(before, bit)
                self._met[path] += [] if self.dependence.of(change) else [change]
            (self._spread.add if spread else self._spread.discard)(key)

    def set(self, bits: Bits, word: Sequence[Bit]) -> None:
        """As for any formulas, noting which qubits are in superposition."""
        for offset, place in enumerate(bits.places):
            self.put((bits.name, place), word[offset] if offset < len(word) else FALSE)

    def turn(self, angle: float, condition: Bit) -> None:
        """Add to `angles`, where equal conditions share an entry."""
        self.add(condition, in_units(angle))

    def hadamard(self, key: Key) -> None:
        """Apply H, and sum over the unknown of the H before it on this qubit, if that can be done now."""
        before, path = self.held.get(key, FALSE), self.dependence.path()
        self.paths[path], self._before[path] = key, before
        self.add(self.logic.and_(before, path), HALF)
        self.put(key, path)
        earlier, self._latest[key] = self._latest.get(key, FALSE), path
        if self.eager and earlier not in self.paths:
            # A three-control gate with a relative phase has four Hadamards. Its first unknown outlasts the inner two.
            own = (
                each
                for each in self.dependence.of(before)
                if self.paths.get(each) == key and self._t_gates[each]
            )
            earlier = max(own, default=earlier)
        if self.eager or sum(bit in self.angles for bit in self._mentions[earlier]) <= _OWN_TERMS:
            self.sum_over(earlier)

    def passed_t_gate(self, key: Key) -> None:
        """Where a Toffoli on this qubit may have ended, put back the two Hadamards that cancel between it and the next.

        Each Toffoli is then summed by itself, and gives the same formula as it does in the program.
        """
        path = self._latest.get(key, FALSE)
        self._t_gates[path] += 1
        if self.eager and self._t_gates[path] == TOFFOLI_TURNS and self._is_alone(path, key):
            self.hadamard(key)
            self.hadamard(key)
            if path in self.paths:  # it was no Toffoli, and the two have cancelled again
                self._latest[key] = path

    def _is_alone(self, path: Bit, key: Key) -> bool:
        """Whether the unknown `path` is on the qubit `key` and on no other."""
        return [each for each in self._spread if path in self.dependence.of(self.held[each])] == [key]

    def rotate(self, key: Key, rotation: Rotation) -> None:
        """Apply a U: as a cut between two phase gates, or else spelled in Hadamards and phase gates."""
        if self._cuts is None:
            (*earlier, last), whole = rotation.between_hadamards()
            for angle in earlier:
                self.turn(angle, self.held.get(key, FALSE))
                self.hadamard(key)
        else:
            (theta, last, first), whole = rotation.normalized()
            before, cut = self.held.get(key, FALSE), (f"#into {key}", self._rotated[key])
            self._rotated[key] += 1
            self.rotations[cut] = theta
            self.turn(first, before)
            self.put(cut, before)
            if cut not in self._cuts:
                self._cuts[cut] = self.logic.input()
            self.put(key, self._cuts[cut])
        self.turn(last, self.held[key])
        self.turn(whole, TRUE)

    def rename(self, values: Mapping[Bit, Bit]) -> None:
        """Put `values` in the place of some unknowns, which are then no longer summed over."""
        keys = [
            key for key in sorted(self._spread) if not self.dependence.of(self.held[key]).isdisjoint(values)
        ]
        terms = sorted({bit for path in values for bit in self._mentions.pop(path, ()) if bit in self.angles})
        angles = [self.angles.pop(bit) for bit in terms]
        images = self.dependence.substituted([*terms, *(self.held[key] for key in keys)], values)
        for bit, angle in zip(images, angles, strict=False):
            self.add(bit, angle)
        for key, bit in zip(keys, images[len(terms) :], strict=True):
            self.put(key, bit)
        for path in values:
            del self.paths[path]

    def sum_over(self, path: Bit) -> None:
        """Do the sum over one unknown, if it is on no qubit and a rule applies."""
        dependence = self.dependence
        if path not in self.paths or any(path in dependence.of(self.held[key]) for key in self._spread):
            return
        terms = sorted(bit for bit in self._mentions[path] if bit in self.angles)
        zeros, ones = (dependence.substituted(terms, {path: value}) for value in (FALSE, TRUE))
        change: Angles = {}
        for bit, zero, one in zip(terms, zeros, ones, strict=True):
            if self.angles[bit] == HALF:
                add_angle(change, self.logic.xor(zero, one), HALF)
            else:
                add_angle(change, one, self.angles[bit])
                add_angle(change, zero, -self.angles[bit])
        # In the values that were XORed onto the qubit, the flip is the Toffolis as the program has them.
        basis = Basis(self.logic)
        is_merged = len({part for value in self._met.get(path, ()) for part in basis.parts(value)}) > 2
        flips = as_flips(self.logic, change, basis)
        if flips is None or flips[0] not in (0, TURN // 4):
            return
        is_quarter, flip = flips
        solved = {} if is_quarter else self._solved(flip)  # 1 + (-1)^flip keeps the paths that do not flip
        if not is_quarter and not solved:
            return
        for zero, angle in zip(zeros, [self.angles.pop(bit) for bit in terms], strict=True):
            parts = basis.parts(zero)
            if is_merged and angle != HALF and len(parts) <= _MOST_PARTS:
                self._add_on_products(sorted(parts), zero & 1, angle)
            else:
                self.add(zero, angle)
        if is_quarter:  # 1 + i (-1)^flip is a phase, times the square root of 2
            self.add(TRUE, TURN // 8)
            self.add(flip, -TURN // 4)
        for later, after in solved.items():
            self._anchor(later, self._before[path], after, basis)
        self.rename(solved)
        del self.paths[path], self._mentions[path]

    def _add_on_products(self, parts: list[Bit], is_negated: int, angle: int) -> None:
        """As `add` on the XOR of `parts`, but on their ANDs. Toffolis that merged in other pairs then still cancel."""
        if is_negated:
            self.add(TRUE, angle)
            angle = -angle
        for size in range(1, len(parts) + 1):
            for some in combinations(parts, size):
                self.add(self.logic.all_of(some), angle * (-2) ** (size - 1))

    def _anchor(self, path: Bit, before: Bit, after: Bit, basis: Basis) -> None:
        """Write each sign on `path`, which is about to be `after`, with whichever of that and `before` is older.

        A Toffoli with a relative phase leaves a sign on its target's new value, and the one that undoes it on the old.
        Written with the same of the two, they cancel but for a sign on the flip.
        """
        if self.dependence.of(before) or self.dependence.of(after):
            return
        before = min(before, after)
        logic, signs = self.logic, sorted(bit for bit in self._mentions[path] if self.angles.get(bit) == HALF)
        zeros, ones = (self.dependence.substituted(signs, {path: value}) for value in (FALSE, TRUE))
        for bit, zero, one in zip(signs, zeros, ones, strict=True):
            del self.angles[bit]
            factor = logic.xor(zero, one)
            self.add(zero, HALF)
            for part in [*basis.parts(factor), *([TRUE] if factor & 1 else [])]:
                self.add(logic.and_(part, before), HALF)
                self.add(logic.and_(part, logic.xor(before, after)), HALF)

    def _solved(self, flip: Bit) -> dict[Bit, Bit]:
        """An unknown, with the value for which `flip` is false; nothing if none can be solved for."""
        for path in sorted(self.dependence.of(flip) & self.paths.keys(), reverse=True):
            rest = self.logic.xor(flip, path)
            if path not in self.dependence.of(rest):
                return {path: rest}
        return {}

    def add(self, bit: Bit, angle: int) -> None:
        """As `turn`, with the angle in the units of `angles`."""
        add_angle(self.angles, bit, angle)
        for path in self.dependence.of(bit):
            self._mentions[path].add(bit & ~1)
