"""The workbench: a local page over a study. It edits the study's files, runs it, and shows what the store holds."""
