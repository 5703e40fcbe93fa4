"""Commands that make or check a study."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from spanwise.cli.assess import Count
from spanwise.cli.terminal import ExitStatus, fail, say
from spanwise.errors import InputError, list_problems


def init(folder: Path) -> None:
    """Write a small commented study to edit.

    Parameters
    ----------
    folder
        Where to write it. No file there is overwritten.
    """
    from spanwise.inventory.starters import write_packaged_study

    write_packaged_study("starter", folder)
    say(f"Edit the files in {folder}, then: spanwise run {folder} --out {folder / 'results'}")


def check(study: Path) -> ExitStatus:
    """Read and validate a study, and list every problem.

    Parameters
    ----------
    study
        A study.toml, or its folder.
    """
    from spanwise.inventory.resolve import resolve
    from spanwise.inventory.study import load_study

    try:
        resolved = resolve(load_study(study))
    except InputError as error:
        fail(list_problems(error.problems, None))
        return ExitStatus.UNUSABLE_INPUT
    inventory = resolved.network.inventory
    if resolved.problems:
        fail(list_problems(resolved.problems, None))
    for table in resolved.tables:
        if table.ignored:
            say(f"{table.file}: ignored columns: {', '.join(table.ignored)}")
    for finding in resolved.network.findings.fillna({"structure_id": ""}).itertuples():
        say(f"{finding.severity}: {finding.circuit_id} {finding.structure_id}: {finding.message}")
    say(
        f"Ready to assess: {inventory['circuit_id'].nunique():,} circuits, {inventory['span_assessed'].sum():,} spans. "
        f"Rejected: {resolved.rejected_circuits:,} circuits."
    )
    return ExitStatus.SOME_REJECTED if resolved.problems else ExitStatus.DONE


def synth(*, spans: Count, out: Path, seed: Annotated[int, Parameter(validator=validators.Number(gte=0))] = 0) -> None:
    """Make a synthetic study that looks like a real network.

    Parameters
    ----------
    spans
        How many spans it has.
    out
        Where to write it. No file there is overwritten.
    seed
        The same seed gives the same network.
    """
    from spanwise.inventory.starters import write_study
    from spanwise.inventory.synthetic import synthetic_study

    write_study(synthetic_study(spans, seed), out)
    say(f"Wrote a study of {spans:,} spans to {out}")


COMMANDS = (init, check, synth)
