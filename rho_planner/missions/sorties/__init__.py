"""Sortie allocation: shares the data among as many sorties as the battery needs, or allows."""
