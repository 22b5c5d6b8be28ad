"""What the command tells its uploader first."""

from typing import NamedTuple


class Assignment(NamedTuple):
    uri: str
    experiment: str
    root: str  # the command's folder
    pid: int  # the command's. On Windows, the uploader's parent is a launcher.
    afterwards: bool  # the folder is an earlier command's, so nothing runs in it, and MLflow may have it in part
