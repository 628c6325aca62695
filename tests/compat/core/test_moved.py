from importlib import import_module

import pytest

import compat


@pytest.mark.parametrize(
    "name", ["smerc_py.adaptive.gredy", "compat.files.tabel", "compat.io.overtim", "compat.filez"]
)
def test_a_misspelt_module_is_not_found(name):
    with pytest.raises(ModuleNotFoundError):
        import_module(name)


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("compat.files.source", "FileError"),
        ("compat.io.reader", "read_table"),
        ("compat.io.overtime", "RegionsOverTime"),
    ],
)
def test_a_former_module_leads_to_the_export(module, name):
    assert getattr(import_module(module), name) is getattr(compat, name)
