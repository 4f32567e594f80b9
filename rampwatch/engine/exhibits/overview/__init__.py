"""The morning overview: headline figures and what needs attention."""
