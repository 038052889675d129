"""The `bondlab` command."""

import signal
import sys
from importlib import metadata
from pathlib import Path

from . import _native


def _script() -> Path:
    """The installed command, which Slurm's jobs call."""
    called = Path(sys.argv[0])
    if called.suffix != ".py":
        return called.absolute()
    installed = (file for file in metadata.files("bondlab-wifi") or [] if file.name in ("bondlab", "bondlab.exe"))
    return next((Path(file.locate()).resolve() for file in installed), Path("bondlab"))


def main() -> None:
    # Python would only note Ctrl-C, and act on it after the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.run_program(["bondlab", *sys.argv[1:]], _script()))


if __name__ == "__main__":
    main()
