import doctest
import importlib
import pkgutil

import matplotlib as mpl
import pytest

import cochlea
import transcription

MODULES = [
    module.name
    for package in (cochlea, transcription)
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
]


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_run(name):
    mpl.use("Agg")
    assert doctest.testmod(importlib.import_module(name)).failed == 0
