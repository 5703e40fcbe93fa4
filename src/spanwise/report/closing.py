"""The short table that ends a run at the terminal."""

import re
from collections import Counter

import pandas as pd
from rich import box
from rich.console import Group
from rich.table import Table

from spanwise.results.store import Run

WORST_ASSETS = 10
ALIKE = 3
SHOWN_REJECTIONS = 20
SHOWN_ASSUMPTIONS = 8


def plain(text: object) -> str:
    """Users' text with no control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))


def rejection_lines(run: Run) -> str:
    findings = run.table("findings", ["circuit_id", "kind", "message"])
    causes = findings[findings["kind"] == "circuit_rejected"]
    shown = causes.head(SHOWN_REJECTIONS)
    lines = [
        f"{message} (circuit {circuit})" for circuit, message in zip(shown["circuit_id"], shown["message"], strict=True)
    ]
    if len(causes) > len(shown):
        lines.append(f"... and {len(causes) - len(shown):,} more; `spanwise check` lists them all.")
    return "\n".join([f"Rejected circuits: {causes['circuit_id'].nunique():,}. The others are published.", *lines])


def _statuses(status: pd.Series) -> str:
    counts = status.value_counts()
    return f"{len(status):,}: " + ", ".join(
        f"{count:,} {str(name).replace('_', ' ')}" for name, count in counts.items()
    )


def _kinds(findings: pd.DataFrame, severity: str) -> str:
    counts = findings["kind"][findings["severity"] == severity].value_counts()
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items()) or "none"


def assumed_shares(assumed: pd.Series) -> dict[str, float]:
    """The share of rows on which each input was assumed, greatest first."""
    counts: Counter[str] = Counter()
    for names, rows in assumed.value_counts().items():
        counts.update(dict.fromkeys(filter(None, str(names).split(",")), rows))
    return {name: rows / len(assumed) for name, rows in counts.most_common()}


def _assumptions(assumed: pd.Series) -> str:
    shares = assumed_shares(assumed)
    listed = [f"{name} {share:.0%}" for name, share in list(shares.items())[:SHOWN_ASSUMPTIONS]]
    more = f", and {len(shares) - len(listed)} more" if len(shares) > len(listed) else ""
    return (
        f"{sum(shares.values()):.0f} inputs a structure on average: {', '.join(listed)}{more}" if shares else "nothing"
    )


def _worst_assets(findings: pd.DataFrame) -> Table:
    ranked = findings[findings["severity"].isin(["violation", "warning"])].dropna(subset="exceedance")
    ranked = ranked.sort_values(["severity", "exceedance"], ascending=[True, False], kind="stable")
    worst = ranked.drop_duplicates(["circuit_id", "structure_id", "asset"])
    worst = worst.groupby(["circuit_id", "kind"]).head(ALIKE).head(WORST_ASSETS)
    title = f"Worst assets (at most {ALIKE} of one kind from a circuit)"
    table = Table("Circuit", "Asset", "Ratio", "Finding", box=box.SIMPLE_HEAD, title=title, title_justify="left")
    for finding in worst.itertuples():
        asset = f"{'span from ' if finding.asset == 'span' else ''}{finding.structure_id}"
        table.add_row(plain(finding.circuit_id), plain(asset), f"{finding.exceedance:.2f}", plain(finding.message))
    return table


def closing_table(run: Run) -> Group:
    findings, structures = run.table("findings"), run.table("structures", ["status", "assumed"])
    overview = Table.grid(padding=(0, 2))
    overview.add_column(style="bold", no_wrap=True)
    overview.add_row("Study", plain(run.manifest["study"]))
    overview.add_row("Circuits", ", ".join(f"{count:,} {name}" for name, count in run.manifest["circuits"].items()))
    overview.add_row("Spans", _statuses(run.table("spans", ["status"])["status"]))
    overview.add_row("Structures", _statuses(structures["status"]))
    for title, severity in (("Violations", "violation"), ("Warnings", "warning"), ("Not assessed", "error")):
        overview.add_row(title, _kinds(findings, severity))
    overview.add_row("Assumed", _assumptions(structures["assumed"]))
    for file, columns in run.manifest["ignored_columns"].items():
        overview.add_row("Not read", plain(f"{file}: {', '.join(columns)}"))
    worst = _worst_assets(findings)
    return Group(overview, "", worst) if worst.rows else Group(overview)
