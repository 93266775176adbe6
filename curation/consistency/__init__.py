"""Tests of whole data sets against thermodynamics."""
