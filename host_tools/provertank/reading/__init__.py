"""One reader for worksheets, tank files and jobs, as people really save and type them."""

from provertank.reading.document import Document, read_document, read_toml
from provertank.reading.models import (
    Compressibility,
    Count,
    Date,
    Density,
    Expansion,
    Flag,
    FlowRate,
    KFactor,
    Length,
    Mass,
    Number,
    Percent,
    Pressure,
    Salinity,
    Strict,
    Temperature,
    TemperatureDifference,
    Text,
    Time,
    Viscosity,
    Volume,
    load,
    measured,
    validate,
)
from provertank.reading.quantities import quantity
from provertank.reading.values import Problem

__all__ = [
    "Compressibility", "Count", "Date", "Density", "Document", "Expansion", "Flag", "FlowRate",
    "KFactor", "Length", "Mass", "Number", "Percent", "Pressure", "Problem", "Salinity", "Strict",
    "Temperature", "TemperatureDifference", "Text", "Time", "Viscosity", "Volume", "load",
    "measured", "quantity", "read_document", "read_toml", "validate",
]  # fmt: skip
