"""A batch as a folder of Parquet files, so that a worker is handed a path and not a frame."""

import json
from pathlib import Path

import pandas as pd

from spanwise.schemas.network import Catalogue, Network
from spanwise.schemas.settings import Settings


def save_batch(batch: Network, folder: Path) -> Path:
    folder.mkdir()
    frames = {f"catalogue-{name}": catalogue.rows for name, catalogue in batch.catalogues.items()}
    for name, frame in (frames | {"inventory": batch.inventory, "findings": batch.findings}).items():
        frame.to_parquet(folder / f"{name}.parquet")
    used_by = {name: catalogue.used_by for name, catalogue in batch.catalogues.items()}
    content = {"settings": batch.settings.model_dump(mode="json"), "catalogues": used_by}
    (folder / "batch.json").write_text(json.dumps(content), encoding="utf-8")
    return folder


def load_batch(folder: Path) -> Network:
    content = json.loads((folder / "batch.json").read_text(encoding="utf-8"))
    return Network(
        Settings.model_validate(content["settings"]),
        pd.read_parquet(folder / "inventory.parquet"),
        pd.read_parquet(folder / "findings.parquet"),
        {
            name: Catalogue(pd.read_parquet(folder / f"catalogue-{name}.parquet"), tuple(used_by))
            for name, used_by in content["catalogues"].items()
        },
    )
