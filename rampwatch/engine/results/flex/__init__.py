"""The flexible capacity and assessment hour studies, applied to stored data."""
