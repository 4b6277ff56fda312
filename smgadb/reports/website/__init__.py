"""The pages of the linked static site."""
