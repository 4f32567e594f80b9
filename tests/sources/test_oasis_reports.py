"""The OASIS reports of which there is no real file, and a workspace's own declarations. Values are worked by hand."""

import pytest

from tests.sources.saved import import_lines, refusal, selected

HOUR, NEXT = "2025-06-17T19:00:00-00:00", "2025-06-17T20:00:00-00:00"
FLEX = (
    "INTERVAL_START_GMT,BAA_ID,SNAPSHOT_INDICATOR,TEST_INDICATOR,RAMP_TYPE,FLEX_RAMP_REQ_MW,DIVERSITY_BENEFIT_UC,"
    "CREDIT,NET_IMPORT_CAPABILITY,NET_EXPORT_CAPABILITY"
)
LIMITS = "INTERVAL_START_GMT,BAA_GRP_ID,MKT_TYPE,LIMIT_TYPE,EIM_XFER_MW"
RESULTS = "INTERVALSTARTTIME_GMT,BAA_ID,MARKET_PRODUCT_TYPE,TEST_RESULTS,INSUFFICIENT_MW"
HUBS = "INTERVALSTARTTIME_GMT,TRADING_HUB,RENEWABLE_TYPE,MW,MARKET_RUN_ID"


def declare(workspace, text):
    workspace.mkdir(exist_ok=True)
    (workspace / "oasis-reports.toml").write_text(text)


def refused(workspace, *lines, name="bad.csv"):
    return refusal(workspace, "\n".join(lines) + "\n", name)


@pytest.mark.parametrize("stamp", [HOUR, "2025-06-17T19:30:00-00:00"])
def test_a_requirement_is_stamped_with_its_hour_or_its_interval(workspace, stamp):
    import_lines(workspace, FLEX, f"{stamp},PNM,T55MIN,3,DOWN,-20,70,40,50,60")
    columns = "clock, run, direction, requirement_mw, net_uncertainty_mw, credit_mw, export_capability_mw"
    assert selected(workspace, "market_requirements", columns) == [("19:30", "T-55", "down", -20, 70, 40, 60)]


def test_the_evaluations_forecast_is_the_last_published(workspace):
    rows = [f"PNM,{HOUR},2025-06-17T18:{minute}:00-00:00,{mw}" for minute, mw in (("20", 2010), ("05", 2000))]
    import_lines(workspace, "BAA_ID,INTERVAL_START_GMT,FCST_PUBLICATION_GMT,FCST_MW", *rows)
    assert selected(workspace, "forecasts", "market, load_mw") == [("rse", 2010)]


def test_the_ramping_product_is_stamped_at_its_end_and_groups_are_left_out(workspace):
    rows = [f"{NEXT},PNM,RTD,UP,30", f"{NEXT},PNM,RTPD,UP,90", f"{NEXT},EIM_AREA,RTD,UP,900"]
    said = import_lines(workspace, "INTERVALENDTIME_GMT,BAA_GRP_ID,MARKET_RUN_ID,RAMP_TYPE,UNCERTAINITY", *rows)
    assert selected(workspace, "ramping_product", "clock, product_uncertainty_mw") == [("19:45", 90), ("19:55", 30)]
    assert "EIM_AREA" in said


@pytest.mark.parametrize("imported", [500, -500])
def test_limits_are_no_transfers_and_take_either_convention(workspace, imported):
    import_lines(workspace, LIMITS, f"{HOUR},PNM,RTD,IMPORT,{imported}", f"{HOUR},PNM,RTD,EXPORT,300")
    assert selected(workspace, "transfer_limits", "import_limit_mw, export_limit_mw") == [(500, 300)]
    assert selected(workspace, "transfers", "area") == []


def test_limits_of_both_signs_wait_for_the_user(workspace):
    lines = LIMITS, f"{HOUR},PNM,RTD,IMPORT,-500", f"{NEXT},PNM,RTD,IMPORT,20"
    assert "signs.import_limit_mw" in refused(workspace, *lines)
    declare(workspace, '[ENE_EIM_TRANSFER_LIMITS]\nsigns.import_limit_mw = "reverse"')
    import_lines(workspace, *lines)
    assert selected(workspace, "transfer_limits", "import_limit_mw") == [(-20,), (500,)]


def test_an_hours_adjustment_holds_for_its_four_intervals(workspace):
    import_lines(workspace, "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,ADJUSTMENT_MW,REASON", f"{HOUR},{NEXT},-300,")
    clocks = ["19:00", "19:15", "19:30", "19:45"]
    assert selected(workspace, "conformance", "clock, area, market, conformance_mw") == [
        (clock, "CISO", "hasp", -300) for clock in clocks
    ]
    assert set(selected(workspace, "load_adjustments", "reason")) == {("No reason given",)}


def test_an_empty_day_ahead_result_is_no_pass(workspace):
    import_lines(workspace, RESULTS, f"{HOUR},PACE,IRU,Fail,25", f"{HOUR},PACE,IRD,PASS,0", f"{NEXT},PACE,IRU,,5")
    assert selected(workspace, "day_ahead_results", "clock, product, failed") == [
        ("19:00", "IRD", False),
        ("19:00", "IRU", True),
        ("20:00", "IRU", None),
    ]


def test_hours_across_the_columns_on_the_long_autumn_day(workspace):
    import_lines(
        workspace,
        "OPR_DT,BAA_ID,MARKET_PRODUCT_TYPE,INPUT_PARAMETER,HE01,HE02,HE03,HE25",
        "2026-11-01,PACE,IRU,Test Results,Pass,Pass,Pass,Fail",
        "2026-11-01,PACE,IRU,Insufficient MW,0,0,0,12",
        "2026-11-02,PACE,IRU,Test Results,Fail,,,",
    )
    assert selected(workspace, "day_ahead_results", "day(trade_day), clock, failed, insufficiency_mw") == [
        (1, "07:00", False, 0),
        (1, "08:00", False, 0),
        (1, "09:00", True, 12),
        (1, "10:00", False, 0),
        (2, "08:00", True, None),
    ]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([FLEX, f"{HOUR},PNM,T7.5MIN,1,UP,1,1,1,1,1"], "'T7.5MIN' is none of T75MIN"),
        ([FLEX, f"{HOUR},PNM,T40MIN,5,UP,1,1,1,1,1"], "TEST_INDICATOR '5'"),
        ([FLEX, "2025-06-17T19:15:00-00:00,PNM,T40MIN,3,UP,1,1,1,1,1"], "fits neither"),
        ([RESULTS, f"{HOUR},PACE,IRU,Y,0"], "'Y' is none of PASS"),
        ([LIMITS, f"{HOUR},PNM,RTD,BOTH,1"], "values.kind"),
        (["OPR_DT,OPR_HR,BAA_ID,PRODUCT_TYPE,REQ_MW", "2026-06-17,25,PACE,IRU,1"], "not an hour of that trade day"),
        (["INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NODE,LMP_TYPE,PRC", f"{HOUR},{NEXT},A,LMP,1"], "not 15 minutes"),
    ],
    ids=range(7),
)
def test_an_unknown_value_is_refused_with_the_header(workspace, lines, message):
    said = refused(workspace, *lines)
    assert message in said and lines[0] in said


def test_a_file_that_oasis_named_shows_the_header_that_does_not_fit(workspace):
    header = FLEX.replace("FLEX_RAMP_REQ_MW", "REQUIRED")
    name = "20250617_20250618_ENE_EIM_FLEX_RAMP_INPUT_RTM_20250620_10_00_00_v6.csv"
    said = refused(workspace, header, f"{HOUR},PNM,T40MIN,1,UP,1,1,1,1,1", name=name)
    assert "no column for requirement_mw (FLEX_RAMP_REQ_MW)" in said and header in said


def test_five_minute_prices_name_the_report_to_download(workspace):
    header = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,MARKET_RUN_ID,LMP_TYPE,VALUE"
    row = "2025-06-17T07:00:00-00:00,2025-06-17T07:05:00-00:00,2025-06-17,1,HUB_A,RTM,LMP,31"
    assert "Download PRC_RTPD_LMP" in refused(workspace, header, row)


def test_solar_is_missing_in_an_hour_without_zp26(workspace):
    rows = [f"{time},{hub},Solar,{mw},ACTUAL" for time in (HOUR, NEXT) for hub, mw in (("NP15", 2000), ("SP15", 11000))]
    assert "ZP26" in import_lines(workspace, HUBS, *rows, f"{NEXT},ZP26,Solar,4000,ACTUAL")
    assert selected(workspace, "actuals", "clock, solar_mw") == [("19:00", None), ("20:00", 17000)]


def test_an_unknown_hub_gets_a_note_and_can_be_given_to_ciso(workspace):
    lines = HUBS, *(f"{HOUR},{hub},Wind,100,ACTUAL" for hub in ("NP15", "SP15", "ZP26", "NEWHUB"))
    assert "hub NEWHUB is unknown" in import_lines(workspace, *lines)
    declare(workspace, '[SLD_REN_FCST]\nciso_hubs = ["NP15", "SP15", "ZP26", "NEWHUB"]')
    import_lines(workspace, *lines)
    assert ("CISO", 400) in selected(workspace, "actuals", "area, wind_mw")


def test_the_manuals_example_adds_a_report(workspace, pytestconfig):
    manual = (pytestconfig.rootpath / "docs" / "oasis-reports.md").read_text()
    declare(workspace, "\n".join(block.split("```")[0] for block in manual.split("```toml")[1:]))
    header = "INTERVALSTARTTIME_GMT,BAA_ID,SNAPSHOT,DIRECTION,TEST_STATUS,SHORTFALL"
    said = import_lines(workspace, header + ",EXTRA", f"{HOUR},PNM,T40MIN,OVER,Fail,12,1")
    assert selected(workspace, "rse_results", "run, test, direction, failed, shortfall_mw") == [
        ("T-40", "capacity", "down", True, 12)
    ]
    assert "EXTRA" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[SLD_FCST", "not valid TOML"),
        ("[SLD_FCST]\nversoin = 2", "no key versoin"),
        ('[SLD_FCST]\ncolumns.area = "AREA"', "columns must be of the form"),
        ('[SLD_FCST]\ncolumns.demand = ["MW"]', "forecasts has no column demand"),
        ('[SLD_FCST]\nvalues.market.RTM = "real"', "market cannot be 'real'"),
        ("[SLD_FCST]\ncolumns.area = false", "nothing gives area"),
        ("[NEW_REPORT]\nversion = 1", "needs the key table"),
        ('["../x"]\nversion = 1', "in capitals"),
    ],
)
def test_a_faulty_declaration_names_its_fault(workspace, text, message):
    declare(workspace, text)
    said = refused(workspace, LIMITS, f"{HOUR},PNM,RTD,IMPORT,1")
    assert message in said and "oasis-reports.toml" in said
