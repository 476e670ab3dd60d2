from tests.accounts.conftest import administrator  # noqa: F401
