"""The reports as PDF files. Nothing here touches the database."""
