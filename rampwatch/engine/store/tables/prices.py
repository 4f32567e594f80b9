"""Power and gas prices."""

from rampwatch.engine.store.schema import INTERVAL_START, QUARTER_HOURS, Column, Table

LOAD_POINTS = ("DLAP_PGAE-APND", "DLAP_SCE-APND", "DLAP_SDGE-APND", "DLAP_VEA-APND")
"""CAISO's default load aggregation points, by their OASIS names."""

TRADING_HUBS = ("TH_NP15_GEN-APND", "TH_SP15_GEN-APND", "TH_ZP26_GEN-APND")

PRICES = Table(
    "prices",
    "15-minute market prices",
    key=(Column("node", "text", "Pricing node or trading hub"), INTERVAL_START),
    values=(Column("price_usd_per_mwh", "number", "Locational marginal price"),),
    how_to_get="Import OASIS PRC_RTPD_LMP downloads or EIA's wholesale price files.",
    checks=(QUARTER_HOURS,),
)

GAS_PRICES = Table(
    "gas_prices",
    "Daily gas prices",
    key=(Column("hub", "text", "Gas hub or fuel region"), Column("day", "date", "Day of delivery")),
    values=(Column("price_usd_per_mmbtu", "number", "Price"),),
    how_to_get="Import OASIS PRC_FUEL downloads or your own index prices.",
)
