import re
import zipfile

import pandas as pd
import pytest

import rampwatch
from rampwatch.engine.results import memo
from rampwatch.engine.store import cache
from tests.ramping_area import actuals
from tests.small_market import clean_market, during, save
from tests.support import command, store


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    tables = clean_market()
    inputs = tables["rse_inputs"]
    inputs.loc[during(inputs, "SRP", "2025-06-10", "2025-06-12"), "ramp_up_mw"] = 10
    del tables["aet_optins"]
    return save(tables, tmp_path_factory.mktemp("market"))


def text_of(path):
    return re.sub(r"<script>.*?</script>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)


def test_the_html_report(capsys, market, tmp_path):
    path = tmp_path / "report.html"
    asked = ("--from", "2025-06", "--set", "rules=2023-02-01", "--workspace", market)
    assert command(capsys, "report", "--output", path, *asked)[0] == 0
    text = text_of(path)
    headings = re.findall(r"<h2[^>]*>\d+ (.*?)</h2>", text)
    assert headings[:4] == ["Summary", "Test failures", "Advisory runs", "Assistance energy transfers"]
    assert headings[-1] == "Settings, versions and data"
    assert "flexibility test in 3.33% of their 15-minute intervals, against 0.00% in May 2025" in text
    assert "Assistance energy transfers</a> (no data)" in text and "there is no data in aet_optins" in text
    assert "Figure 2.1 <" in text and "Table 5.1 " in text
    assert "<td>rules</td><td>2023-02-01</td>" in text
    assert re.search(r"<td>rse_inputs</td><td[^>]*>26,208</td><td[^>]*>[0-9a-f]{32}<", text)
    assert not re.search(r"""(src|href)=["'](?!#)""", text)


def test_the_same_input_gives_the_same_numbers(market, tmp_path):
    books = []
    for name in ("first.xlsx", "second.xlsx"):
        cache.clear(market)
        memo.forget()
        rampwatch.report(tmp_path / name, areas="SRP", start="2025-06", workspace=market)
        books.append(pd.read_excel(tmp_path / name, sheet_name=None, engine="openpyxl"))
    assert list(books[0])[1:] == list(books[0]["Contents"]["sheet"])
    for name, sheet in books[0].items():
        pd.testing.assert_frame_equal(sheet, books[1][name])
    assert books[0]["Figure 2.3"]["failed_intervals"].tolist() == [288]


def test_pdf_and_zip(chromium, tmp_path):
    for name in ("report.pdf", "charts.zip"):
        rampwatch.report(tmp_path / name, sections="assistance-energy", published=True)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    with zipfile.ZipFile(tmp_path / "charts.zip") as archive:
        assert [name.split("_")[1] for name in archive.namelist()] == ["aet-opt-ins", "aet-summary", "aet-cost"]
        assert all(archive.read(name).startswith(b"\x89PNG") for name in archive.namelist())


def test_a_simulated_report_says_so_and_draws_offline(browser, simulated, tmp_path):
    path = tmp_path / "report.html"
    rampwatch.report(path, sections="all", areas=["CISO", "NYIS"], start="2025-06", workspace=simulated())
    page = browser.new_page(offline=True)
    page.goto(path.as_uri())
    page.evaluate("window.chartsDrawn")
    assert page.title().startswith("Simulated data")
    figures = page.locator("figure").all_text_contents()
    assert len(figures) > 30 and all("Simulated" in figure for figure in figures)


def test_an_empty_workspace_gives_a_report_that_says_so(workspace, tmp_path):
    rampwatch.report(tmp_path / "report.html", workspace=workspace)
    assert text_of(tmp_path / "report.html").count("There is no data for this section.") == 6


@pytest.mark.parametrize("arguments, said", [("-o r.doc", ".html, .pdf"), ("-o r.html --section x", "no section 'x'")])
def test_mistakes(capsys, market, arguments, said):
    code, _, err = command(capsys, "report", *arguments.split(), "--workspace", market)
    assert code == 1 and said in err


def test_the_button_builds_the_report(dashboard):
    dashboard.open("report?data=published&section=assistance-energy").click("Build")
    assert b"Published figures" in dashboard.download("HTML")


def test_a_section_with_a_figure_for_each_area_opens_on_california_and_says_so(workspace, tmp_path):
    # The evening ramp is 600 MW of load and 900 of solar; Arizona's is half of that.
    half = actuals().assign(area="AZPS")
    half[["load_mw", "solar_mw"]] /= 2
    store(workspace, pd.concat([actuals(), half]))
    rampwatch.report(tmp_path / "report.html", sections="flexible-capacity", workspace=workspace)
    summary = text_of(tmp_path / "report.html").partition('id="summary"')[2].partition("<h2")[0]
    assert "California ISO" in summary and "Largest three-hour ramp: ≥ 1,500 MW" in summary
