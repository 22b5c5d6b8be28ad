# The complete front of a catalogue system, proved.
name: exact
