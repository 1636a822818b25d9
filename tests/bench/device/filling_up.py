"""Fills a Pico's journal until the controller refuses a run, and gives back what it then holds."""

import stand

_ROOM_FOR_A_RUN = 3  # records, as the controller asks


def main(tank, job, records):
    rig = stand.build(tank, job, stride=100)
    journal = rig.boot().journal
    rig.flash.timed = False
    opened = None
    for _, kind, body in records:
        if not journal.has_room(_ROOM_FOR_A_RUN):
            break
        seq = journal.append(kind, body if kind == "proving" else dict(body, proving=opened))
        opened = seq if kind == "proving" else opened
    else:
        raise AssertionError("too few records were given to fill it")
    # The controller itself has the last word.
    technician = rig.hire(provings=100)
    rig.run_until(lambda: technician.done, 10 * 3_600_000)
    assert rig.controller.sequence.fault == "journal-full", rig.electronics.screen()
    files = {}
    for name in [entry[0] for entry in rig.flash.fs.ilistdir("/data")]:
        with rig.flash.fs.open("/data/" + name, "rb") as file:
            files[name] = file.read().decode()
    return files
