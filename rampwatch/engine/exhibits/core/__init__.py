"""What every exhibit shares: its declaration, how it runs, chart helpers and export."""
