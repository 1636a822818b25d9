"""The volume of a tank or prover from one calibration run, by each method of the standards."""
