"""Numbers, units, liquids, materials, meter proving and calibration, in integers only."""
