"""`choose`: which fleet is best when the travellers are uncertain? See docs/choose.md."""
