"""Add to constraints.txt what pyproject.toml newly needs. `--upgrade` moves every pin."""

import sys
from pathlib import Path

from scripts.install import Environment

SOURCES = ("pyproject.toml", "--all-extras", "--group", "installers", "--universal", "--python-version", "3.11")
OUTPUT = ("--no-header", "--no-annotate", "--quiet", "--output-file", "constraints.txt")

if __name__ == "__main__":
    sys.exit(not Environment(Path(sys.prefix)).uv("compile", *SOURCES, *OUTPUT, *sys.argv[1:]))
