"""Backups: a ZIP file of every table and stored file, which any database can take back.

Rows are read and written through the models as the migrations had them when the backup was made,
so a later version restores it and then migrates it. docs/backups.md gives the format.
"""

FORMAT = 1
MANIFEST = "manifest.json"
