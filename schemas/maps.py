"""The `[maps]` table of study.toml."""

from spanwise.schemas.table import Section


class MapFiles(Section):
    """The part of study.toml that names maps."""

    attribution: str | None = None
    """Credit that the study's data require. The report and the exports carry it."""
