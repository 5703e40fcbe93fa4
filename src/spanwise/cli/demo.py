"""The command that a newcomer runs first."""

from pathlib import Path

from spanwise.cli.assess import Switch, run
from spanwise.cli.terminal import ExitStatus, say


def demo(folder: Path = Path("demo"), *, direct: Switch = False) -> ExitStatus:
    """Write the example study and assess it.

    Parameters
    ----------
    folder
        Where to write the study. Its results go in the folder `results` inside.
    direct
        Run the same steps with no Prefect server.
    """
    from spanwise.inventory.starters import write_packaged_study

    write_packaged_study("example", folder)
    say(f"The example study is in {folder}")
    return run(folder, out=folder / "results", direct=direct)


COMMANDS = (demo,)
