"""What the user does on the page, as edits of the study's own files."""
