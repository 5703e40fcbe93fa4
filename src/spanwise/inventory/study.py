"""Reading study.toml."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from spanwise.errors import InputError, Problem
from spanwise.inventory.advice import did_you_mean, quoted
from spanwise.inventory.units import spellings
from spanwise.schemas.study import StudyFile

STUDY_FILE = "study.toml"


@dataclass(frozen=True)
class Study:
    path: Path
    content: StudyFile
    located: set[str] = field(default_factory=set)
    """Every file or folder that has been looked up: the inputs of a run."""

    def locate(self, relative: str) -> Path:
        self.located.add(relative)
        return self.path.parent / relative

    def problem(self, key: str, message: str) -> Problem:
        return Problem(self.path.name, message, column=key)


def load_study(location: str | Path) -> Study:
    """Read a study.toml, given the file or its folder."""
    path = Path(location) / STUDY_FILE if Path(location).is_dir() else Path(location)
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        mend = "Give a study.toml or its folder; `spanwise init DIR` writes one."
        raise InputError(Problem(str(path), f"cannot be read ({error.strerror}). {mend}")) from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(Problem(path.name, f"is not valid TOML: {error}. Text values need quotes.")) from None
    try:
        return Study(path.resolve(), StudyFile.model_validate(_in_our_units(content, StudyFile, path.name)))
    except ValidationError as error:
        raise InputError(*(_as_problem(path.name, details) for details in error.errors())) from None


def _inner_model(model: type[BaseModel], key: str) -> type[BaseModel] | None:
    annotation = model.model_fields[key].annotation if key in model.model_fields else None
    candidates = (annotation, *get_args(annotation)[:1])
    return next((kind for kind in candidates if isinstance(kind, type) and issubclass(kind, BaseModel)), None)


def _in_our_units(content: Any, model: type[BaseModel] | None, file: str) -> Any:
    """Settings take unit suffixes as columns do: `ice_thickness_in` becomes `ice_thickness_mm`."""
    if model and isinstance(content, list):
        return [_in_our_units(item, model, file) for item in content]
    if model is None or not isinstance(content, dict):
        return content
    accepted = spellings(model.model_fields)
    converted = {}
    for key, value in content.items():
        name = key
        if key in accepted and accepted[key].name != key and isinstance(value, int | float):
            name, value = accepted[key].name, accepted[key].convert(value)
        if name in converted:
            raise InputError(Problem(file, "is given twice, in two units. Keep one.", column=name))
        converted[name] = _in_our_units(value, _inner_model(model, name), file)
    return converted


def _as_problem(file: str, details: ErrorDetails) -> Problem:
    place = details["loc"]
    key = ".".join(str(part + 1) if isinstance(part, int) else part for part in place)
    if details["type"] == "missing":
        message = "is missing. " + ("Begin the file with `format = 1`." if key == "format" else "Add it.")
    elif details["type"] == "extra_forbidden":
        model: type[BaseModel] = StudyFile
        for part in place[:-1]:
            model = _inner_model(model, str(part)) or model
        known = list(model.model_fields)
        message = "is not a setting. " + did_you_mean(str(place[-1]), known, f"Use one of: {', '.join(known)}.")
    else:
        message = f"{quoted(details['input'])} cannot be used. {details['msg'].removeprefix('Value error, ')}."
    return Problem(file, message, column=key)
