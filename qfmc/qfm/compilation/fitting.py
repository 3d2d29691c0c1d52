"""`--fit`: the largest search of the data that a device, a qubit budget or a simulator can run.

Data that fits is kept whole. Otherwise ever larger samples are compiled until one is too large: first with more
items, and then, for the most items that fit, with more transactions.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from qfmc.data import Database
from qfmc.data.names import counted
from qfmc.errors import BudgetError, InputError, LimitError
from qfmc.qfm.compilation import rounds
from qfmc.qfm.compilation.capacity import CLEAR_SIGNAL, Capacity
from qfmc.qfm.compilation.options import CompileOptions
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.compilation.samples import Pool, Sample, most_frequent
from qfmc.qfm.compilation.source_program import NoCandidates, Source, as_counted, build
from qfmc.qfm.decoding.kept import Whole

Compiler = Callable[[Source, CompileOptions], Compiled]
"""Takes a program through the passes, and places it on any device."""

_MORE_ITEMS = 1.2
"""From one number of items to the next. The gates grow as its square or faster, so about half as many again."""
_MORE_TRANSACTIONS = 1.4
"""From one size of sample to the next. The gates grow at most in proportion, so this is about the same step."""
_DRAWS_A_PAIR = 2
"""An item is added only if the sample can have this many transactions for each pair of items. With fewer, which
pairs it finds frequent is mostly chance."""
_FIRST_PROBE = 16
"""A search of so few items compiles in a moment, where one of a thousand takes minutes just to be refused."""
_NAMED_ITEMS = 8
"""The kept items that a message names: what a line holds. The report has all of them."""


def fit(database: Database, options: CompileOptions, capacity: Capacity, compiler: Compiler) -> Compiled:
    """The search of all the data if `capacity` holds it, and otherwise that of the largest sample that it holds."""
    trials = _Trials(capacity, compiler)
    whole, threshold = as_counted(database, options)
    if trials.may_hold_all(whole, threshold, options) and (search := trials.of_all(database, options)):
        return replace(search, fit_notes=(f"--fit kept all the data, which fits {capacity.name}",))
    stated = Whole(
        whole.transactions, threshold, whole.fingerprint(), None if options.min_utility is None else threshold
    )
    options = replace(options, min_utility=None, iterations=_rounds_in_a_sample(options))

    # A device too noisy for a clear signal gets a second try, with the least that is still not noise.
    found = _Trials(replace(capacity, least_chance=CLEAR_SIGNAL), compiler).largest(whole, stated, options)
    found = found or trials.largest(whole, stated, options, draws_a_pair=1)
    if found is None:
        raise InputError(
            f"--fit found no part of the data that fits {capacity.name} and whose search would show anything, which "
            "takes items that occur together, some more often than others; allow more qubits or a better device, "
            "lower --min-support or --level, or test one candidate with qfmc compile --circuit check"
        )
    sample, search = found
    kept = sample.kept
    names = ", ".join(kept.items[:_NAMED_ITEMS]) + (", ..." if len(kept.items) > _NAMED_ITEMS else "")
    what = (
        f"to fit {capacity.name}, --fit kept {len(kept.transactions):,} of {whole.transactions:,} transactions "
        f"and the {len(kept.items):,} most frequent of {counted(len(whole.names), 'item')}: {names}"
    )
    return replace(search, kept=kept, fit_notes=(what, *sample.remarks))


def _rounds_in_a_sample(options: CompileOptions) -> int | str:
    """The user's number; else one on a device, where a second round would square the chance of no error."""
    if options.iterations is not None and options.iterations != rounds.AUTO:
        return options.iterations
    return rounds.AUTO if options.device is None else 1


@dataclass(frozen=True)
class _Trials:
    """Compiles searches, and keeps those that `capacity` holds."""

    capacity: Capacity
    compiler: Compiler

    def may_hold_all(self, whole: Database, threshold: int, options: CompileOptions) -> bool:
        """Whether the most frequent few of many items fit. If they do not, that spares compiling all of them."""
        plain = replace(
            options, min_support=threshold, min_utility=None, iterations=1, exclude=(), progress=None
        )
        count, frequent = _FIRST_PROBE, int(np.count_nonzero(whole.supports() >= threshold))
        while options.budget is not None and 2 * count <= frequent:
            with suppress(NoCandidates):
                if not self.of_all(whole.of_items(most_frequent(whole, count)), plain):
                    return False
            count *= 2
        return True

    def of_all(self, database: Database, options: CompileOptions) -> Compiled | None:
        """The search of the data as it is, if that fits."""
        try:
            source = build(database, options)
        except LimitError:
            return None
        # If `auto` chose no round, there is no oracle, and any data would seem to fit.
        is_empty = options.iterations == rounds.AUTO and not source.details["iterations"]
        if is_empty and not self._held(build(database, replace(options, iterations=1)), options):
            return None
        return self._held(source, options)

    def largest(
        self, whole: Database, stated: Whole, options: CompileOptions, draws_a_pair: int = _DRAWS_A_PAIR
    ) -> tuple[Sample, Compiled] | None:
        """The sample with the most items that fits, and for those the most transactions, with its search."""
        frequent = int(np.count_nonzero(whole.supports() >= stated.threshold))
        best = None
        larger: Iterator[tuple[Sample, Compiled | None]] = iter(())
        # With no more items than a candidate has, there would be one candidate and nothing to search among.
        for items in _rising((options.level or 2) + 1, frequent, _MORE_ITEMS):
            try:
                pool = Pool(whole, stated, items, options)
            except NoCandidates:
                continue
            except LimitError:
                break
            searches = self._searches(pool, draws_a_pair * items * (items - 1) // 2, options)
            sample, search = next(searches, (None, None))
            if sample is None:
                continue
            if search is None:
                break
            best, larger = (sample, search), searches
        for sample, search in larger:
            if search is None:
                break
            best = sample, search
        return best

    def _searches(
        self, pool: Pool, least: int, options: CompileOptions
    ) -> Iterator[tuple[Sample, Compiled | None]]:
        """Ever larger samples of `pool` that show something, each with its search, or None if that is too large."""
        for size in _rising(max(1, min(least, len(pool))), len(pool), _MORE_TRANSACTIONS):
            if (sample := pool.sample(size)) is None:
                continue
            if options.progress is not None:
                options.progress(f"trying {len(pool.items):,} items in {counted(size, 'transaction')}")
            search = self._held(sample.source, options)
            if search is None or "constant" not in search.details:
                yield sample, search

    def _held(self, source: Source, options: CompileOptions) -> Compiled | None:
        """The compiled search, or None if it is too large."""
        try:
            if options.device is not None:
                unplaced = replace(
                    options,
                    device=None,
                    verbatim=False,
                    max_qubits=options.budget,
                    objective=options.chosen_objective,
                )
                if not self.capacity.may_hold(self.compiler(source, unplaced).cost, options):
                    return None
            search = self.compiler(source, options)
        except (BudgetError, LimitError):
            return None
        return search if self.capacity.holds(search) else None


def _rising(first: int, last: int, factor: float) -> Iterator[int]:
    """Whole numbers from `first` to `last`, each about `factor` times the one before; none if `last` is less."""
    while first < last:
        yield first
        first = min(last, ceil(first * factor))
    if first == last:
        yield last
