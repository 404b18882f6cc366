import pytest

import whither
from support import REPOSITORY, analyze_small, javac


@pytest.fixture(autouse=True)
def in_an_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def shapes_classes(tmp_path_factory):
    return javac(REPOSITORY / "examples/shapes/Shapes.java", tmp_path_factory.mktemp("shapes"))


@pytest.fixture(scope="session")
def shapes(shapes_classes, tmp_path_factory):
    return whither.analyze(shapes_classes, tmp_path_factory.mktemp("out"), analysis="sharp")


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    return analyze_small(tmp_path_factory.mktemp("out"))
