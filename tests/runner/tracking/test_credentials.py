import pytest

from rrap_runner.runner.tracking.destination import public, redact


@pytest.mark.parametrize(
    ("uri", "expected"),
    [
        ("http://ann:hunter2@127.0.0.1:5000/x", "http://127.0.0.1:5000/x"),
        ("http://hunter2@127.0.0.1", "http://127.0.0.1"),
        ("postgresql://ann:p@ss/#hunter2@127.0.0.1/db", "postgresql://127.0.0.1/db"),
        ("postgresql://127.0.0.1/db?user=ann&password=hunter2", "postgresql://127.0.0.1/db"),
        ("postgresql:///db?password=hunter2", "postgresql:///db"),
        ("ann:hunter2@127.0.0.1:5000", "127.0.0.1:5000"),
    ],
)
def test_secrets_are_removed(uri, expected):
    assert public(uri) == expected
    assert redact(f"cannot reach {uri}/api", uri) == f"cannot reach {expected}/api"


def test_a_password_quoted_alone_or_decoded_is_removed():
    assert redact("bad password 'a b' (a%20b)", "http://ann:a%20b@127.0.0.1") == "bad password '***' (***)"


def test_a_path_is_no_secret():
    assert public("sqlite:////home/ann@work/mlflow.db") == "sqlite:////home/ann@work/mlflow.db"
