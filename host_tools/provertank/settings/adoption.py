"""Turn an accepted calibration into the tank's new parameters."""

import itertools
from decimal import ROUND_UP, Context, Decimal
from pathlib import Path
from typing import Any

import tomlkit

from provertank import link, output, terminal, worksheets
from provertank.archive import open_archive
from provertank.errors import UserError
from provertank.reading import dates, values
from provertank.reading.document import Document, parse_document, read_document
from provertank.reading.values import Problem
from provertank.settings import actions, review
from provertank.settings.files import Tree, checked

_VOLUME_DIGITS = 7  # rounding then moves a volume by less than 1 in 10^6
_FACTOR_DIGITS = 5
_CERTIFICATE_KEYS = ("number", "issued_by", "date", "expires")


def calibration_from(worksheet: Path | None, reference: str | None, folder: Path | None) -> Tree:
    """The result of a worksheet or, without one, of a calibration guided by the controller."""
    if worksheet:
        if reference:
            raise UserError("give a worksheet or --calibration, not both.")
        return worksheets.calculate_file(worksheet)
    if not reference:
        raise UserError("give a worksheet, or --calibration and a reference from `prover list`.")
    with open_archive(folder) as archive:
        calibration = archive.proving(reference)
    if calibration.kind != "calibration":
        raise UserError(f"{reference} is a meter proving; choose a calibration in `prover list`.")
    return worksheets.calculate(worksheets.from_archive(calibration))


def unmet_rules(calibration: Tree) -> list[str]:
    """Why the calibration is not accepted, or nothing if it is."""
    if calibration["kind"] == "meter-proving":
        raise UserError("this worksheet proves a meter; give one that calibrates the tank.")
    if calibration["accepted"]:
        return []
    rules = [rule for rule in calibration["rules"] if rule["decisive"] and rule["outcome"] != "met"]
    return [f"{rule['name']}: {rule['message']}" for rule in rules] or ["no rule was met"]


def typed_certificate(number: str | None, expires: str | None) -> Tree:
    certificate = {"number": values.text(number)} if number else {}
    try:
        return certificate | ({"expires": dates.date(expires)} if expires else {})
    except Problem as problem:
        raise UserError(f"--expires: {problem}.") from None


def adopt(path: Path, calibration: Tree, certificate: Tree, port: str | None, push: bool) -> None:
    """The controller goes first, so that a closed seal leaves the file as it was."""
    document = read_document(path)
    old = checked(document, "tank")
    text = _edited(document, _new_values(old, calibration, certificate))
    try:
        new = checked(parse_document(text, path), "tank")
    except UserError as error:
        raise UserError(f"the calibration does not fit this tank file: {error}") from None
    actions.warn("tank", new)
    if push:
        with link.connect(port) as client:
            _require_same_tank(actions.stored(client, "tank"), old, new, path)
            actions.send_tank(client, new)
    else:
        for change in review.changes(old, new):
            terminal.results.print(change, soft_wrap=True)
    if new != old:
        terminal.say(f"Updated {path}; the earlier file is {_replace(path, text)}.")


def _require_same_tank(stored: Tree | None, old: Tree, new: Tree, path: Path) -> None:
    """Otherwise the calibration would carry a stale file's other values in with it."""
    if stored and stored not in (old, new):
        raise UserError(
            f"the controller's parameters differ from {path} ({review.changes(stored, old)[0]}); "
            "push the file first, or start from `prover tank show`."
        )


def _new_values(old: Tree, calibration: Tree, certificate: Tree) -> dict[str, Tree]:
    """By table and key. None removes a key."""
    tank_id = old["tank"]["id"]
    if (calibration.get("id") or tank_id) != tank_id:
        raise UserError(
            f"the calibration is of {calibration['id']}, not {tank_id}; give that tank's file."
        )
    factors = {
        key: _significant(calibration[key], _FACTOR_DIGITS)
        for key in ("scale_factor", "bottom_scale_factor")
        if calibration.get(key)
    }
    if calibration["kind"] == "neck-scale":
        return {"tank": factors, "certificate": certificate}
    volume = _significant(calibration["volume"], _VOLUME_DIGITS)
    tank = {"volume": f"{volume} {calibration['volume_unit']}"} | {
        key: calibration[key]
        for key in ("reference_temperature", "cubical_expansion")
        if calibration.get(key)
    }
    return {"tank": tank | factors, "certificate": _new_certificate(calibration, certificate)}


def _new_certificate(calibration: Tree, typed: Tree) -> Tree:
    """Nothing of the old certificate may vouch for the new volume."""
    stated = calibration.get("certificate", {}) | typed
    if not stated.get("number"):
        raise UserError("the calibration has no certificate number; give one with --certificate.")
    certificate = {key: stated.get(key) or None for key in _CERTIFICATE_KEYS}
    certificate |= {"uncertainty": None, "coverage_factor": None}
    if budget := calibration.get("uncertainty"):
        expanded = Context(2, ROUND_UP).create_decimal(budget["expanded"])  # GUM 7.2.6
        certificate["uncertainty"] = f"{expanded:f} {calibration['volume_unit']}"
        certificate["coverage_factor"] = _significant(budget["coverage_factor"], 3)
    return certificate


def _significant(number: str, digits: int) -> str:
    return f"{Context(digits).create_decimal(Decimal(number)):f}"


def _edited(document: Document, new_values: dict[str, Tree]) -> str:
    """The file's text with the new values, and every comment where it was."""
    file: Any = tomlkit.parse(document.text)
    for table, entries in new_values.items():
        for key, value in entries.items():
            if value is None:
                file[table].pop(key, None)
            else:
                file[table][key] = value
    return tomlkit.dumps(file)


def _replace(path: Path, text: str) -> Path:
    """Write the new file, and return where the old one is kept."""
    names = (path.with_name(f"{path.stem}.before-{n}{path.suffix}") for n in itertools.count(1))
    earlier = next(name for name in names if not name.exists())
    with output.replacing(earlier) as file:
        file.write(path.read_bytes())
    with output.replacing(path.resolve()) as file:
        file.write(text.encode())
    return earlier
