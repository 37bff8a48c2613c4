import pytest

from tests.draft.country import Country


@pytest.fixture
def country(folder):
    """Its files are in `folder`, which can run them."""
    (folder.path / "wider_tariffs.csv").unlink()
    return Country(folder.path)


@pytest.fixture(scope="session")
def drafted(tmp_path_factory):
    """The whole country, drafted once. Tests must not change it."""
    country = Country(tmp_path_factory.mktemp("drafted"))
    country.draft()
    return country
