from study.conftest import lab  # noqa: F401
