"""Holds what runs and sweeps have found, as typed values. They are all that `report` draws from."""
