import pytest

from tests.report.books import TOWN, designed, pages, report, town


@pytest.fixture(scope="session")
def irrigation(designed_example):
    return designed_example("irrigation")


@pytest.fixture(scope="session")
def sewer(designed_example):
    return designed_example("sewer")


@pytest.fixture(scope="session")
def supply(tmp_path_factory):
    return designed(tmp_path_factory.mktemp("supply"), *town(), TOWN)


@pytest.fixture(scope="session")
def irrigation_book(irrigation):
    return report(irrigation, ".pdf")


@pytest.fixture(scope="session")
def irrigation_pages(irrigation_book):
    return pages(irrigation_book)
