"""The freight studies, `quote` and `simulate` (Kraft, 1998: 3.4, 4.6 and chapter 5)."""
