"""Record bodies of a diesel proving. Plain enough to import on MicroPython too."""

SETUP = {
    "method": "iso-8222",
    "volume_unit": "L",
    "customer": "Нефть [bold] & Co",
    "tank": {
        "id": "T-1000",
        "volume": "1000.12 L",
        "nominal_volume": "1000 L",
        "reference_temperature": "15 degC",
        "cubical_expansion": "51.8e-6 /degC",
    },
    "certificate": {"number": "C-17"},
    "drain": {
        "ends": "flow-switch",
        "first_min": "60 s",
        "first_max": "180 s",
        "final": "30 s",
        "tolerance": "1 s",
    },
    "liquid": {
        "name": "Diesel",
        "kind": "refined",
        "base_density": "842.6 kg/m3",
        "base_temperature": "15 degC",
    },
    "meter": {"id": "M-1"},
    "limits": {"max_error": "0.3 %", "repeatability": "0.05 %", "runs": 3, "max_runs": 10},
    "firmware": "0123456789abcdef",
    "parameters": "fedcba9876543210",
    "seal_count": 1,
}
READINGS = {
    "scale_reading": "1.4 L",
    "tank_temperatures": ["22.41 degC", "22.35 degC"],
    "meter_start": "184220.0 L",
    "meter_end": "185220.3 L",
    "meter_temperature": "22.05 degC",
    "meter_pressure": "310 kPa",
}
DRAIN = {"first_ms": 118_250, "final_ms": 30_002, "close_ms": 1210}


def counted_run(proving, number, result):
    return {
        "proving": proving,
        "number": number,
        "status": "counted",
        "readings": READINGS,
        "typed": ["scale_reading", "meter_start", "meter_end"],
        "result": result,
        "drain": DRAIN,
    }


def add_provings(journal, count, result):
    """Five records each: the opening, a wet-down and three counted runs."""
    for _ in range(count):
        proving = journal.append("proving", SETUP)
        wet_down = {"proving": proving, "number": 1, "status": "wet-down", "drain": DRAIN}
        journal.append("run", wet_down)
        for number in (2, 3, 4):
            journal.append("run", counted_run(proving, number, result))
