"""Divide the shots of several circuits among as few tasks as a device allows."""

from collections.abc import Sequence
from typing import NamedTuple

from qfmc.backends.devices import Device

__all__ = ["Submission", "pack"]


class Submission(NamedTuple):
    """One task. With more than one circuit it is a program set, which runs each equally often."""

    circuits: tuple[int, ...]
    """Positions in the list that was packed."""
    shots: int
    """Of each circuit."""

    @property
    def total_shots(self) -> int:
        """The shots that are paid for."""
        return len(self.circuits) * self.shots


def pack(
    shots: Sequence[int], shot_range: tuple[int, int], device: Device | None, sizes: Sequence[int]
) -> list[Submission]:
    """Tasks that give circuit i at least `shots[i]` shots. Its program has `sizes[i]` bytes."""
    least, most = shot_range
    alone = [
        Submission((position,), max(least, min(most, wanted - done)))
        for position, wanted in enumerate(shots)
        for done in range(0, wanted, most)
    ]
    if device is None or device.program_sets is None:
        return alone
    tasks: list[Submission] = []
    for task in sorted(alone, key=lambda task: -task.shots):
        if tasks:
            joined = Submission(tasks[-1].circuits + task.circuits, tasks[-1].shots)
            padding_price = (joined.shots - task.shots) * (device.shot_price or 0)
            if padding_price <= device.task_price and _fits(joined, device, sizes):
                tasks[-1] = joined
                continue
        tasks.append(task)
    return tasks


def _fits(task: Submission, device: Device, sizes: Sequence[int]) -> bool:
    assert device.program_sets is not None
    most_circuits, most_shots = device.program_sets
    size = sum(sizes[position] for position in task.circuits)
    return (
        len(task.circuits) <= most_circuits
        and task.total_shots <= most_shots
        and size <= (device.max_program_bytes or size)
    )
