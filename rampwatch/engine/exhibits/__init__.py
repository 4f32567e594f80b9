"""Every table and chart, one module or package per topic; each declares an `Exhibit`."""
