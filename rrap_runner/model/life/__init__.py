"""Lifetimes: how a part's chance to have failed grows with its age."""
