"""Parses files into tables, trees and graphs. Nothing here knows what a system is."""
