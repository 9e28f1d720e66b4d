"""What pages share: fields, merging, unsaved forms, paged lists, downloads. All is internal."""
