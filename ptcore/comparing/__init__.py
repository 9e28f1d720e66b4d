"""One evaluation beside another: by other rules, after an amendment, by a new edition."""
