"""The errors that qfmc raises on purpose. Each message names the cause and the fix."""

__all__ = [
    "BudgetError",
    "InputError",
    "LimitError",
    "MissingExtraError",
    "ProgramError",
    "QfmcError",
    "QfmcWarning",
    "VerificationError",
]


class QfmcError(Exception):
    """The base of every qfmc error."""


class InputError(QfmcError, ValueError):
    """Data or an option that qfmc cannot use."""


class LimitError(InputError):
    """Input, or work that follows from it, past a stated limit."""


class BudgetError(InputError):
    """No circuit fits the qubit budget; `least` is the smallest budget that works."""

    def __init__(self, message: str, least: int = 0) -> None:
        super().__init__(message)
        self.least = least


class ProgramError(InputError):
    """IR that breaks a rule, whether it was built in Python or parsed from text."""


class MissingExtraError(QfmcError, ImportError):
    """An optional package is needed, and is not installed or fails on import."""


class VerificationError(QfmcError):
    """A circuit does not do what its program says."""


class QfmcWarning(UserWarning):
    """Something that the user should know and that does not stop the work."""
