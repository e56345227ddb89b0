"""Where the voltage goes: the steady state's losses, and what measured voltages add. See docs/voltages.md."""
