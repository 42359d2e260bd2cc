"""The package's exceptions and its warning."""


class GpuseedError(Exception):
    """The base of every error that gpuseed raises."""


class InputError(GpuseedError, ValueError):
    """A seed, file or parameter is not valid."""


class LimitError(GpuseedError):
    """The input is valid, but past a stated limit."""


class ExactLimitError(LimitError):
    """An exact value is past a limit that an estimate does not have.

    Its message ends with a remedy, to which `RunSettings.advising` can add that of sampling.
    """


class EngineError(GpuseedError, RuntimeError):
    """An engine or a cluster cannot run, or an optional package is missing."""


class UnavailableError(EngineError):
    """This machine or this installation lacks what an engine needs."""


class DeviceError(UnavailableError):
    """There is no GPU to use. A GPU that is present but fails raises a plain EngineError."""


class CheckpointError(GpuseedError):
    """A checkpoint cannot be used or written."""


class GpuseedWarning(UserWarning):
    """The result is right, but probably not what was meant."""
