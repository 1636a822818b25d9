"""What a trainee should do at each screen of the panel, and why."""

_TYPING = " * is the point, A the minus sign."

# The start of the display's first line of detail: the instrument to read, and the advice.
_PROMPTS = {
    "Meter start": ("register", "Type the meter’s register as it stands before the run. If the "
                    "number offered is right, # alone accepts it."),
    "Meter end": ("register", "Type the meter’s register now that the flow has stopped." + _TYPING),
    "Neck scale": ("scale", "Read the level on the neck scale and type it." + _TYPING),
    "Overflow caught": ("scale", "Type the volume that ran over the weir." + _TYPING),
    "Scale before": ("scale", "Type the neck scale’s reading, to begin the leak test." + _TYPING),
    "Scale after": ("scale", "Type the neck scale’s reading again. A level that has fallen means "
                    "a leak." + _TYPING),
    "Bottom scale": ("bottom", "Type the bottom scale’s reading." + _TYPING),
    "Thermowell": ("hand", "This well has no sensor: type the thermometer’s reading." + _TYPING),
    "Meter temp": ("hand", "Type the temperature of the liquid at the meter." + _TYPING),
    "Meter pressure": ("hand", "Type the pressure gauge’s reading at the meter." + _TYPING),
    "Unusual": ("", "That value is unlikely. Look again: B corrects it and # keeps it."),
    "Mark an adj": ("", "Turn the meter’s adjuster against its error (a meter that reads +0.2 % "
                    "needs −0.2 %), then press #. Later runs count as “as left”."),
    "Fill to the neck": ("scale", "Throttle the fill valve as the level nears the neck. Close it "
                         "when the level is on the scale, then press #."),
    "Close drain at": ("", "The walls are dripping, and the certificate says for how long. Close "
                       "the drain valve as the countdown reaches 0:00, then do as the panel says."),
    "Read the bottom": ("bottom", "Read the bottom scale at 0:00, and press #."),
    "Bottom level": ("bottom", "If the bottom scale reads above zero, press # to trim it down. "
                     "If not, press B."),
    "Trimming": ("bottom", "Watch the bottom scale, and press # as it passes zero."),
    "Open ": ("", "Open that valve by hand, then do as the panel’s last line says."),
    "Close ": ("", "Close that valve by hand, then do as the panel’s last line says."),
    "Filling": ("", "The product runs through the meter into the tank. The controller stops it "
                "with the level on the neck scale."),
    "Dripping": ("", "Final drain: the walls drip for the certificate’s time. The film that stays "
                 "is part of the tank’s calibration, which is why the time is enforced."),
    "Wet-down": ("", "The walls are wet. Press 2 to drain."),
}  # fmt: skip
# The start of the display's last line.
_ACTIONS = {
    "1Prove": "You are going to prove a meter: compare what it shows with a tank of known volume. "
    "Press 1 to begin.",
    "#=pick": "Press # to take the one shown, or A to see the next.",
    "#=next": "Check what you typed. # goes on and B corrects it.",
    "#=save": "Check what you typed. # saves the run and shows its meter factor; B corrects it.",
    "#=ok": "Type the value asked for." + _TYPING,
    "2=drain": "MF is the meter factor: the true volume over what the meter showed. The percentage "
    "is its error, plus if it reads high. Press 2 to drain.",
    "# when flow": "First drain: watch the outlet, and press # when the stream breaks into drops.",
}
# The start of the display's second line of detail.
_PROGRESS = {
    "Next: wet-down": "The tank is dry. Press 1 to fill it once and wet its walls. This run is "
    "recorded but never counted.",
    "Foam and": "Foam must collapse and the thermometers agree before anything is read.",
}


def advise(screen: list[str], spilled: bool) -> tuple[str, str]:
    """The instrument that the panel asks for, if any, and the advice."""
    heading, first, second, action = screen
    if heading.startswith("FAULT"):
        spill = "Product was spilled. " if spilled else ""
        return "", spill + (
            "The controller has dropped its outputs and voided any run under way. Clear the "
            "cause, press #, empty the tank with 2 if it holds product, and wet it again."
        )
    if not action.startswith(("#=next", "#=save", "#=pick", "1")):
        for start, (instrument, advice) in _PROMPTS.items():
            if first.startswith(start) and not action.startswith("# when flow"):
                return instrument, advice
    for table, line in ((_PROGRESS, second), (_ACTIONS, action)):
        for start, advice in table.items():
            if line.startswith(start):
                return "", advice
    return "", _otherwise(first, second, action)


def _otherwise(first: str, second: str, action: str) -> str:
    if second.startswith("Verdict"):
        return (
            "The proving is complete. Press 4 to end it, then “Pull the log” and “Report”. "
            "Or press 3 to adjust the meter and prove it again."
        )
    if action.startswith("1Fill"):
        return "The drain was valid. Press 1 for a counted run, before the walls dry."
    if first == "Main flow":
        return "First drain: it is timed from the valve’s opening until the stream breaks."
    return "Do as the panel’s last line says."
