"""Form fields, form pages, paged lists and downloads. The modules are internal."""
