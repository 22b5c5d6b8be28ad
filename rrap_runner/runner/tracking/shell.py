"""Commands that are shown to be pasted."""

import os
import re
import shlex


def command_line(*words: str, windows: bool = os.name == "nt") -> str:
    r"""On Windows with double quotes, which both cmd and PowerShell read.

    >>> print(command_line("--upload", r"runs\a b", "x=a?b&c", windows=True))
    --upload "runs\a b" "x=a?b&c"
    """
    if not windows:
        return shlex.join(words)
    return " ".join(
        word if re.fullmatch(r"[\w=:./\\-]+", word) else '"' + word.replace('"', '""') + '"' for word in words
    )
