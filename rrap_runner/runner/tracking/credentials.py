"""Keeping the secrets of a tracking address out of everything that is shown or stored."""

import re
from urllib.parse import unquote

# Greedy up to the last "@", since people paste passwords with "@", "/" or "#" unescaped.
_USER = re.compile(r"(?<=://)(?!/).*@", re.DOTALL)
_QUERY = re.compile(r"[?#].*", re.DOTALL)


def public(uri: str) -> str:
    """The address without its user, password and query, any of which may be a secret."""
    if uri.startswith("sqlite:"):
        return uri
    return _QUERY.sub("", _USER.sub("", uri) if "://" in uri else uri.rpartition("@")[2])


def redact(text: str, uri: str) -> str:
    """Remove the secrets of `uri` from a message that may quote it, in whole or in part."""
    if public(uri) == uri:
        return text
    user = "".join(_USER.findall(uri))[:-1]
    query = "".join(_QUERY.findall(_USER.sub("", uri)))[1:]
    secrets = {user, *user.split(":", 1), *(pair.partition("=")[2] for pair in query.split("&"))}
    text = text.replace(uri, public(uri))
    for secret in sorted((secrets | set(map(unquote, secrets))) - {""}, key=len, reverse=True):
        text = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", "***", text)
    return text


def describe(fault: BaseException, uri: str) -> str:
    """The first cause, since the layers above it mostly repeat the address."""
    while cause := fault.__cause__ or fault.__context__:
        fault = cause
    text = " ".join(redact(str(fault), uri).split()) or type(fault).__name__
    if isinstance(fault, ModuleNotFoundError):
        text += "; install the driver for this kind of store"
    return text[:300].rstrip(".")
