import made_up_isochores as made_up
import pytest


@pytest.fixture(scope="session")
def eos():
    return made_up.fitted()
