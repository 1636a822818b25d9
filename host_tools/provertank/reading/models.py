"""Check a document against a pydantic model whose fields hold canonical quantities."""

import functools
import typing
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from prover.metrology import units
from provertank.reading import dates, numbers, values
from provertank.reading.document import Document, read_document
from provertank.reading.quantities import quantity
from provertank.reading.values import Key, Problem, shown

Model = TypeVar("Model", bound=BaseModel)

_PROBLEMS = {
    "missing": "missing; add it",
    "list_type": "must be a list in square brackets, or tables each under [[double brackets]]",
    "model_type": "must be a table",
    "dict_type": "must be a table",
    "too_short": "needs at least {min_length}, not {actual_length}",
    "too_long": "takes at most {max_length}",
    "string_type": "must be text in quotes",
}


def measured(kind: str, low: str | None = None, high: str | None = None) -> BeforeValidator:
    """For `Annotated[str, measured("volume", "1 L", "100 m3")]`. Give both bounds or neither."""

    def read(value: object) -> str:
        canonical = quantity(value, kind)
        if low and high:
            least, amount, most = (units.parse(item, kind) for item in (low, canonical, high))
            if not least <= amount <= most:
                raise Problem(f"{canonical} is outside {low} to {high}; check the figure and unit")
        return canonical

    return BeforeValidator(read)


# These bounds refuse only what no liquid or vessel can be. Each formula has its own narrower range.
Volume = Annotated[str, measured("volume")]
Temperature = Annotated[str, measured("temperature", "-100 degC", "250 degC")]
Pressure = Annotated[str, measured("pressure")]
Density = Annotated[str, measured("density", "300 kg/m3", "2500 kg/m3")]
Expansion = Annotated[str, measured("expansion", "0 /degC", "0.005 /degC")]
Compressibility = Annotated[str, measured("compressibility")]
Length = Annotated[str, measured("length")]
Mass = Annotated[str, measured("mass")]
Time = Annotated[str, measured("time")]
Viscosity = Annotated[str, measured("viscosity")]
KFactor = Annotated[str, measured("k_factor")]
Salinity = Annotated[str, measured("salinity")]
Number = Annotated[str, BeforeValidator(numbers.number)]
Count = Annotated[int, BeforeValidator(numbers.count)]
Flag = Annotated[bool, BeforeValidator(values.flag)]
Text = Annotated[str, BeforeValidator(values.text)]
Date = Annotated[str, BeforeValidator(dates.date)]


class Strict(BaseModel):
    """A table in which an unknown key is an error that suggests the right one."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        fields = _fields(cls)
        table = {}
        for name, value in given.items():
            if name not in fields:
                raise Problem("unknown key; " + values.suggestion(name, fields), name)
            table[name] = _respelt_choice(value, fields[name], name)
            if isinstance(value, str | dict) and isinstance(_shape(fields[name]), list):
                table[name] = [value]  # one thermowell, or [run] for [[run]]
        return table


def load(path: Path, model: type[Model]) -> Model:
    return validate(read_document(path), model)


def validate(document: Document, model: type[Model]) -> Model:
    """Read the runs from their spreadsheet, if the document names one, and check everything."""
    fields = _fields(model)
    if "run" in fields and "runs" not in fields and _names_a_spreadsheet(document.data):
        from provertank.reading.runs import attach_runs

        attach_runs(document, _shape(fields["run"])[0])
    try:
        return model.model_validate(document.data)
    except ValidationError as error:
        key, problem = _explain(error.errors()[0], document.data)
        raise document.error(key, problem) from None


def _names_a_spreadsheet(data: dict[str, Any]) -> bool:
    """Typed where the [[run]] tables were, TOML puts `runs` in the table above. Take it out."""
    tables = [value[-1] if value and isinstance(value, list) else value for value in data.values()]
    for table in tables:
        if "runs" not in data and isinstance(table, dict):
            name = table.get("runs")
            if isinstance(name, str) and name.lower().endswith((".csv", ".tsv", ".txt", ".xlsx")):
                data["runs"] = table.pop("runs")
    return "runs" in data


@functools.cache
def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _respelt_choice(value: object, annotation: Any, name: str) -> object:
    options = [
        option
        for part in (annotation, *typing.get_args(annotation))
        if typing.get_origin(part) is Literal
        for option in typing.get_args(part)
    ]
    if value is None or not options or not all(isinstance(option, str) for option in options):
        return value
    try:
        return values.choice(value, options)
    except Problem as problem:
        raise Problem(str(problem), name) from None


def _shape(annotation: Any) -> Any:
    """A dict of shapes for a table, a list of one shape for a list, and None for a value."""
    arguments = typing.get_args(annotation)
    if typing.get_origin(annotation) in (list, tuple):
        return [_shape(arguments[0])]
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {name: _shape(part) for name, part in _fields(annotation).items()}
    return next(filter(None, map(_shape, arguments)), None)


def _key_in(data: Any, location: Key) -> Key:
    """Pydantic's location without the names of union members, which the file does not have."""
    key: Key = ()
    for part in location:
        if part in (range(len(data)) if isinstance(data, list) else data):
            key, data = (*key, part), data[part]
            if not isinstance(data, list | dict):
                break
    return key


def _explain(error: ErrorDetails, data: Any) -> tuple[Key, str]:
    key, context = _key_in(data, error["loc"]), error.get("ctx", {})
    if error["type"] == "missing":
        key += error["loc"][-1:]
    if "error" in context:
        cause = context["error"]
        return key + (cause.key if isinstance(cause, Problem) else ()), str(cause)
    if error["type"] in _PROBLEMS:
        return key, _PROBLEMS[error["type"]].format(**context)
    return key, error["msg"].replace("Input", shown(error["input"]), 1)
