"""Writing over what is there: modes, links and locked files."""

import os
import stat
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import BarChart, Series
from openpyxl.formatting.rule import FormulaRule
from openpyxl.packaging.relationship import Relationship
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.workbook.external_link.external import ExternalBook, ExternalLink
from openpyxl.worksheet.datavalidation import DataValidation

TARGETS = {"--out": "out.csv", "--centers": "centers.csv", "--save": "model.json"}
FLAGS = " ".join(f"{flag} {name}" for flag, name in TARGETS.items())
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs modes and symbolic links")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_file_keeps_its_mode(aimk, customers, mode):
    for name in TARGETS.values():
        Path(name).write_text("old")
        Path(name).chmod(mode)
    aimk(f"cluster customers.csv -k 3 {FLAGS}")
    for name in TARGETS.values():
        assert Path(name).read_text() != "old"
        assert stat.S_IMODE(Path(name).stat().st_mode) == mode


@posix
def test_a_link_stays_and_its_target_is_written(aimk, customers):
    Path("kept").mkdir()
    Path("kept/old.data").write_text("old")
    links = {
        "out.csv": "kept/old.data",
        "centers.csv": "kept/new",
        "in.csv": "customers.csv",
        "o.csv": "o.csv",
    }
    for name, target in links.items():
        Path(name).symlink_to(target)
    aimk(f"cluster customers.csv -k 3 {FLAGS}")
    assert "is the input file" in aimk("cluster customers.csv -k 3 --out in.csv", 1).err
    assert "leads back to itself" in aimk("cluster customers.csv -k 3 --out o.csv", 1).err
    assert all(Path(name).is_symlink() for name in links)
    assert Path("kept/old.data").read_text().startswith("name,age")
    assert Path("kept/new").read_text().startswith("cluster,rows")


@pytest.mark.parametrize("has_hard_links", [True, False])
@pytest.mark.parametrize("locked", ["out.csv", "model.json"])
def test_a_locked_file_is_named_and_none_is_replaced(aimk, customers, monkeypatch, locked, has_hard_links):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    replace = Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda old, new: refuse() if new.name == locked else replace(old, new)
    )
    if not has_hard_links:
        monkeypatch.setattr(os, "link", refuse)
    for name in "out.csv", "model.json":
        Path(name).write_text("old")
    assert f"{locked} cannot be written" in aimk(f"cluster customers.csv -k 3 {FLAGS}", 1).err
    assert sorted(path.name for path in Path().iterdir()) == ["customers.csv", "model.json", "out.csv"]
    assert Path("out.csv").read_text() == Path("model.json").read_text() == "old"


def test_a_workbook_loses_all_that_refers_to_its_links_and_says_so(aimk):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [["x", "y", "total"], *([x, x % 5 / 2] for x in (1.5, 2, 8, 9))]:
        sheet.append(row)
    sheet["C2"] = "=[1]Prices!A1"
    link = ExternalLink(ExternalBook(id="rId1"))
    link.file_link = Relationship(
        type="externalLinkPath", Target="other.xlsx", TargetMode="External", Id="rId1"
    )
    book._external_links.append(link)
    names = {"twice": "2*Rate", "rate": "[1]Prices!$A$1", "own": "Sheet!$A$2", "words": '"[1]a!"'}
    for name, formula in names.items():
        book.defined_names.add(DefinedName(name, attr_text=formula))
    sheet.defined_names.add(DefinedName("local", attr_text="'[1]My prices'!$B$1"))
    for formula in "rate", "own":
        sheet.add_data_validation(DataValidation("list", formula1=formula, sqref="A2"))
        sheet.conditional_formatting.add("B2", FormulaRule([f"B2>{formula}"]))
    chart = BarChart()
    chart.series.append(Series("Sheet!$A$2:$A$3"))
    chart.series[0].val.numRef.f = "[1]Prices!$A$1:$A$2"
    sheet.add_chart(chart)
    book.save("linked.xlsx")
    notes = aimk("cluster linked.xlsx -k 2 --columns x,y --out o.xlsx").err
    assert "lost, and with them the names 'rate', 'local', 'twice' and 2 cell rules and 1 chart" in notes
    written = openpyxl.load_workbook("o.xlsx")
    assert (set(written.defined_names), set(written.active.defined_names)) == ({"own", "words"}, set())
    assert [rule.formula1 for rule in written.active.data_validations.dataValidation] == ["own"]
    assert [rule.formula for rule in written.active.conditional_formatting["B2"]] == [["B2>own"]]
    assert written.active["C2"].data_type == "s"
    assert not [
        name for name in zipfile.ZipFile("o.xlsx").namelist() if "external" in name or "chart" in name
    ]
