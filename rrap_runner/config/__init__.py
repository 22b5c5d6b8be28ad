"""The schema, file readers and sweep syntax. All validation is here."""
