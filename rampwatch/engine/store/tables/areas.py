"""The clocks and names of areas, as the user declares them."""

from rampwatch.engine.store.schema import AREA, Check, Column, Table

AREAS = Table(
    "areas",
    "The clock and name of any area outside the western market and New York",
    key=(AREA,),
    values=(
        Column("name", "text", "What charts call an area that is not in our list", optional=True),
        Column("timezone", "text", "The clock of its trade days and hours ending, such as Europe/Brussels"),
    ),
    how_to_get="Write a row for each area, and import it before or after the area's data.",
    checks=(Check("timezone IS NOT NULL", "timezone is empty; give one such as Europe/Brussels"),),
)
