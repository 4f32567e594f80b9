"""One small file of forecasts, and the rows that it stores."""

KEY = "area,interval_start,market"
A, B = "CISO,2025-04-01T06:45:00Z,fmm", "CISO,2025-04-01T07:00:00Z,fmm"
CLEAN = f"{KEY},load_mw,wind_mw\n{A},100,7\n{B},200,8\n"
ROWS = [("CISO", "2025-04-01 06:45", "fmm", 100, None, 7), ("CISO", "2025-04-01 07:00", "fmm", 200, None, 8)]
