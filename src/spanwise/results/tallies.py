"""Counts and worst findings, kept for each circuit so that a run is summed up without opening its tables."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

import pandas as pd

WORST_ASSETS = 10
ALIKE = 3
RANKED = ("violation", "warning")
WORST_COLUMNS = ["circuit_id", "structure_id", "asset", "kind", "severity", "exceedance", "message"]


class Tally(TypedDict):
    counts: dict[str, dict[str, int]]
    """Statuses under "spans" and "structures", lists of inputs under "assumed", and kinds under each severity."""
    worst: list[dict[str, Any]]


def tally_circuits(tables: Mapping[str, pd.DataFrame], circuits: Sequence[str]) -> dict[str, Tally]:
    tallies: dict[str, Tally] = {circuit: {"counts": {}, "worst": []} for circuit in circuits}
    findings = tables["findings"]
    counted = [(str(severity), rows, "kind") for severity, rows in findings.groupby("severity")]
    if "structures" in tables:
        counted += [(name, tables[name], "status") for name in ("spans", "structures")]
        counted += [("assumed", tables["structures"], "assumed")]
    for subject, rows, column in counted:
        counts = rows.groupby(["circuit_id", column]).size()
        for (circuit, name), count in zip(counts.index, counts.tolist(), strict=True):
            tallies[circuit]["counts"].setdefault(subject, {})[name] = count

    ranked = findings.loc[findings["severity"].isin(RANKED), WORST_COLUMNS].dropna(subset="exceedance")
    ranked = ranked.sort_values(["severity", "exceedance"], ascending=[True, False], kind="stable")
    worst = ranked.drop_duplicates(["circuit_id", "structure_id", "asset"])
    worst = worst.groupby(["circuit_id", "kind"]).head(ALIKE).groupby("circuit_id").head(WORST_ASSETS)
    for row in worst.astype(object).where(worst.notna(), None).to_numpy().tolist():
        tallies[row[0]]["worst"].append(dict(zip(WORST_COLUMNS, row, strict=True)))
    return tallies


def count_assumed(lists: Mapping[str, int]) -> dict[str, int]:
    """From the rows that have each list of assumed inputs, those on which each input was assumed; most first."""
    counts: Counter[str] = Counter()
    for names, rows in lists.items():
        counts.update(dict.fromkeys(filter(None, names.split(",")), rows))
    return dict(counts.most_common())


def sum_up(tallies: Sequence[Tally]) -> dict[str, Any]:
    """The `summary` of a manifest."""

    def total(subject: str) -> dict[str, int]:
        counts: Counter[str] = Counter()
        for tally in tallies:
            counts.update(tally["counts"].get(subject, {}))
        return dict(counts.most_common())

    worst = sorted(
        (finding for tally in tallies for finding in tally["worst"]),
        key=lambda finding: (RANKED.index(finding["severity"]), -finding["exceedance"]),
    )
    return {
        "spans": total("spans"),
        "structures": total("structures"),
        "findings": {severity: total(severity) for severity in (*RANKED, "error", "info")},
        "assumed": count_assumed(total("assumed")),
        "worst": worst[:WORST_ASSETS],
    }
