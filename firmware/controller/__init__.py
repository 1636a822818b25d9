"""The controller firmware: the loop, the guard, drivers, panel and flash storage."""
