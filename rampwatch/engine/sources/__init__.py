"""Files and services in, validated tables out."""
