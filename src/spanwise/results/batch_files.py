"""A network as a folder of Arrow files: a batch for a worker, or what a run keeps of its inputs."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
from pyarrow import feather

from spanwise.schemas.network import Catalogue, Network
from spanwise.schemas.settings import Settings

CONTENTS = "network.json"


@dataclass(frozen=True)
class Batch:
    """All that a worker is sent."""

    folder: Path
    run_folder: Path
    receipt: Path
    """Written last: the batch is finished when this file exists."""
    code: str
    """The digest of the code that planned the run. A worker with other code must not take part."""


def save_frame(frame: pd.DataFrame, file: Path) -> None:
    feather.write_feather(pa.Table.from_pandas(frame, preserve_index=False), file, "lz4")


def load_frame(file: Path, column: str = "", values: Collection[str] = ()) -> pd.DataFrame:
    """All of a file, or the rows in which a column has one of these values."""
    wanted = (
        ds.field(column).cast(pa.large_string()).isin(pa.array(list(values), pa.large_string())) if column else None
    )
    frame: pd.DataFrame = ds.dataset(file, format="ipc").to_table(filter=wanted).to_pandas()
    return frame


def catalogue_files(folder: Path) -> dict[str, Path]:
    return {file.stem.removeprefix("catalogue-"): file for file in folder.glob("catalogue-*.arrow")}


def save_side_data(network: Network, folder: Path) -> None:
    """Everything of a network but its inventory."""
    folder.mkdir(exist_ok=True)
    save_frame(network.findings, folder / "findings.arrow")
    for name, catalogue in network.catalogues.items():
        save_frame(catalogue.rows, folder / f"catalogue-{name}.arrow")
    used_by = {name: catalogue.used_by for name, catalogue in network.catalogues.items()}
    content = {"settings": network.settings.model_dump(mode="json"), "catalogues": used_by}
    (folder / CONTENTS).write_text(json.dumps(content), encoding="utf-8")


def load_side_data(folder: Path, inventory: pd.DataFrame) -> Network:
    """The network of these inventory rows, with the findings and catalogue entries that belong to them."""
    content = json.loads((folder / CONTENTS).read_text(encoding="utf-8"))
    catalogues = {}
    for name, used_by in content["catalogues"].items():
        used = {entry for column in used_by for entry in inventory[column].dropna().unique()}
        catalogues[name] = Catalogue(load_frame(folder / f"catalogue-{name}.arrow", "name", used), tuple(used_by))
    findings = load_frame(folder / "findings.arrow", "circuit_id", inventory["circuit_id"].unique())
    return Network(Settings.model_validate(content["settings"]), inventory, findings, catalogues)


def save_batch(batch: Network, folder: Path) -> Path:
    save_side_data(batch, folder)
    save_frame(batch.inventory, folder / "inventory.arrow")
    return folder


def load_batch(folder: Path) -> Network:
    return load_side_data(folder, load_frame(folder / "inventory.arrow"))
