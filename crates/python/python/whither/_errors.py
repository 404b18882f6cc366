"""The exceptions, and the category of warnings."""


class Error(Exception):
    """Something that Whither cannot do, such as to read a file, or to find what a name means."""

    __module__ = "whither"


class ProgramError(Error):
    """Rules have errors. The message quotes the source of each."""

    __module__ = "whither"


class CancelledError(Error):
    """A call was stopped at its `timeout`."""

    __module__ = "whither"


class WhitherWarning(UserWarning):
    """The category under which each `Notice` also goes to `warnings.warn`."""

    __module__ = "whither"
