"""The script that Streamlit runs.

It has a folder to itself. Streamlit puts that folder on the import path, and with `pages/` beside the
script it would run a deep-linked page without the navigation.
"""

from rampwatch.app import main

main()
